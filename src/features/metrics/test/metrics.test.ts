import { allow, guardPrefix } from '../../../index.js';
import { refused, startApp } from '../../../../test/support/app.js';

const METRICS_TOKEN = 'a token for the scraper';

test('metrics count requests by pattern, and logins and refusals by reason', async () => {
  const app = await startApp({ METRICS_TOKEN });
  const admin = await app.signUpAdmin();
  await app.post('/auth/login', { email: admin.email, password: 'wrong' });
  for (const id of ['a', 'b']) await admin.get(`/admin/users/${id}`);
  await app.get('/made-up');

  const { text } = await app.as(METRICS_TOKEN).get('/metrics').expect(200);
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'gatehouse_request_duration_seconds_count{method="GET",route="/admin/users/:id",status="404"} 2',
      'gatehouse_request_duration_seconds_count{method="GET",route="none",status="401"} 1',
      'gatehouse_logins_total{outcome="success"} 1',
      'gatehouse_logins_total{outcome="invalid_credentials"} 1',
      'gatehouse_refusals_total{reason="not_found"} 2',
      'gatehouse_hash_queue 0',
    ]),
  );
  await app.as('another token').get('/metrics').expect(refused(401, 'jws_malformed'));
  await app.as(METRICS_TOKEN).get('/admin').expect(401);
});

test('under a prefix, /metrics checks the token once', async () => {
  let checks = 0;
  const toCaller = (caller) => (checks++, caller);
  const app = await startApp(
    {},
    { toCaller, routes: () => [guardPrefix('/metrics', allow('ADMIN'))] },
  );
  await (await app.signUpAdmin()).get('/metrics').expect(200);
  expect(checks).toBe(1);
});
