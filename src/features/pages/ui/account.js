import { openPage, showFailure } from './frame.js';
import { takeProviderOutcome } from './provider-outcome.js';
import { showSection } from './section.js';
import { drawDeletion } from './sections/deletion.js';
import { drawPasskeys } from './sections/passkeys.js';
import { drawPassword } from './sections/password.js';
import { drawProfile } from './sections/profile.js';
import { drawProviders } from './sections/providers.js';
import { drawSessions } from './sections/sessions.js';
import { drawTotp } from './sections/totp.js';

await openPage(() => {
  showFailure(takeProviderOutcome());
  const redrawSessions = showSection('sessions', drawSessions);
  showSection('profile', drawProfile);
  showSection('password', (button) => drawPassword(button, redrawSessions));
  showSection('totp', drawTotp);
  showSection('passkeys', drawPasskeys);
  showSection('providers', drawProviders);
  showSection('deletion', drawDeletion);
});
