import { codeField } from './code-field.js';
import { addCard, api, ask, askWithProof, el, row } from './toolkit.js';

async function turnOn() {
  const { secret, qrCode } = await askWithProof(
    { title: 'Turn on the second factor', action: 'Continue' },
    (fields) => api('POST', 'auth/mfa/totp', fields),
  );
  const { recoveryCodes } = await ask(
    {
      title: 'Set up your app',
      text: 'Scan this with an authenticator app, or type in the key. Then enter the code it shows.',
      content: [
        el('img', { src: qrCode, alt: 'QR code of the key' }),
        el('code', {}, secret.match(/.{1,4}/g).join(' ')),
        codeField(),
      ],
      action: 'Confirm',
    },
    (fields) => api('POST', 'auth/mfa/totp/confirm', fields),
  );
  await ask({
    title: 'Save your recovery codes',
    text: 'Each logs you in once if you lose the app. They are shown only now.',
    content: [el('ul', {}, ...recoveryCodes.map((code) => el('li', {}, code)))],
    action: 'I have saved them',
    canCancel: false,
  });
  return 'The second factor is on.';
}

async function turnOff() {
  await askWithProof(
    {
      title: 'Turn off the second factor',
      text: 'Use a code from your app, or a recovery code.',
      content: [codeField()],
      action: 'Turn off',
      isGrave: true,
    },
    (fields) => api('DELETE', 'auth/mfa/totp', fields),
  );
  return 'The second factor is off.';
}

async function drawTotp(button) {
  const { totp, recoveryCodesLeft } = await api('GET', 'auth/mfa');
  return [
    totp
      ? row(
          'Authenticator app',
          `Recovery codes left: ${recoveryCodesLeft}`,
          button('Turn off', turnOff),
        )
      : row('Authenticator app', 'Asks for a code at each login', button('Turn on', turnOn)),
  ];
}

addCard({ id: 'totp', title: 'Second factor', draw: drawTotp });
