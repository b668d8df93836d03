import { eventually, PASSWORD, startAtPublicUrl } from '../../../../test/support/app.js';
import { openFirefox } from './firefox.js';

const ENTER = '\uE007';

test('in Firefox, a user logs in, outlives the access token and a reload, and logs out', async () => {
  const [app, { goto, evaluate, type }] = await Promise.all([startAtPublicUrl(), openFirefox()]);
  const { PUBLIC_URL, ACCESS_TOKEN_TTL } = app.services.config;
  const { email } = await app.signUp();
  const see = (text) =>
    eventually(async () => expect(await evaluate('document.body.innerText')).toContain(text));

  await goto(`${PUBLIC_URL}/ui/login`);
  await type('[name=username]', email);
  await type('[name=password]', PASSWORD + ENTER);
  await see(email);

  app.clock.advance(ACCESS_TOKEN_TTL + 1);
  const profile = `import('${PUBLIC_URL}/ui/client.js').then(({ api }) => api('GET', 'auth/profile'))`;
  expect(await evaluate(`${profile}.then((user) => user.email)`)).toBe(email);
  await goto(`${PUBLIC_URL}/ui/account`);
  await see(email);

  await evaluate(`document.querySelector('#log-out').click()`);
  await see('Forgot your password?');
  expect(await app.db.auditEvent.count({ where: { event: 'logout' } })).toBe(1);
}, 120_000);
