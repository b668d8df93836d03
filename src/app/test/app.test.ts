import { refused, startApp } from './support.js';

test('the app starts, and a stranger gets no profile from it', async () => {
  const app = await startApp();

  await app.get('/ready').expect(200);
  await app.get('/auth/profile').expect(refused(401, 'jwt_missing_bearer_token'));
});
