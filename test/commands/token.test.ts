import { jwtVerify } from 'jose';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { startApp } from '../support/app.js';
import { ec, pem } from '../support/keys.js';
import { gatehouse } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const refusedFor = (reason) => ({
  status: 1,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^${reason}: .*\\n$`)),
});

test("without a key file, the server's keys and rules sign and verify", async () => {
  const app = await startApp({ JWT_ALGORITHM: 'ES256' });
  const run = (...args) => gatehouse(['token', ...args], { env: app.env });
  const token = (await run('sign', '--claims', '{"sub":"bob"}', '--ttl', '2h')).stdout.trim();
  expect((await app.as(token).get('/auth/check').expect(200)).body.sub).toBe('bob');

  const [good, elsewhere] = await Promise.all([
    run('verify', token),
    run('verify', token, '--audience', 'other'),
  ]);
  const { exp, iat } = JSON.parse(good.stdout);
  expect([exp - iat, elsewhere]).toEqual([7200, refusedFor('jwt_wrong_audience')]);
  await app.as(token).post('/auth/logout').expect(204);
  expect(await run('verify', token)).toEqual(refusedFor('jwt_revoked'));
});

test('claims that are nested too deep are refused by name', async () => {
  const claims = `{"a":${'['.repeat(100)}${']'.repeat(100)}}`;
  expect(await gatehouse(['token', 'sign', '--claims', claims])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('nested deeper than the limit of 100 levels'),
  });
});

test('with a key file no setting is needed', async () => {
  const { privateKey, publicKey } = ec();
  const file = join(scratchFolder(), 'key.pem');
  writeFileSync(file, `\ufeff${pem(privateKey)}`, 'utf16le');
  const old = readFileSync('test/fixtures/signed-by-certificate.jwt', 'utf8');
  const run = (...args) => gatehouse(['token', ...args], { env: { NODE_ENV: 'production' } });
  const verify = (...args) =>
    run('verify', old, '--key-file', resolve('test/fixtures/certificate.pem'), ...args);

  const [signed, then, now, decoded, wrongCall] = await Promise.all([
    run('sign', '--claims', '{"sub":"bob"}', '--key-file', file),
    verify('--at', '2023-11-14T22:15:00Z'),
    verify(),
    run('decode', old),
    run('sign', '--claims', '[]'),
  ]);
  expect((await jwtVerify(signed.stdout.trim(), publicKey)).payload.sub).toBe('bob');
  expect([JSON.parse(then.stdout).sub, now, wrongCall.status]).toEqual([
    'bob',
    refusedFor('jwt_expired'),
    2,
  ]);
  expect(JSON.parse(decoded.stdout)).toMatchObject({
    header: { alg: 'ES256' },
    payload: { sub: 'bob' },
  });
  expect(decoded.stderr).toContain('Nothing was verified');
});
