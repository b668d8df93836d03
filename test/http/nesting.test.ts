import { z } from 'zod';
import { post } from '../../src/index.js';
import { decodeUnverified, importKey, sign } from '../../src/kit/jwt/index.js';
import { invalid, refused, SECRET, startApp } from '../support/app.js';

const LIMIT = 'nested deeper than the limit of 100 levels';

/** A JSON object of this many levels, as text. */
const nested = (levels) => `{"a":${'['.repeat(levels - 1)}${']'.repeat(levels - 1)}}`;
const namesLimit = ({ body }) => expect(body.detail).toContain(LIMIT);

test.each(['/declared', '/plain'])('the body of a %s route may have 100 levels', async (path) => {
  const echo = { summary: '', access: 'public', body: z.json(), returns: z.json() };
  const app = await startApp(
    { PUBLIC_PATHS: '/plain' },
    {
      routes: () => [post('/declared', echo, ({ body }) => body)],
      plain: (express) => express.post('/plain', (req, res) => res.json(req.body)),
    },
  );
  const send = (text) => app.with({ 'Content-Type': 'application/json' }).post(path, text);
  await send(nested(100)).expect(200, nested(100));
  await send(JSON.stringify({ text: '['.repeat(200) })).expect(200);
  for (const levels of [101, 40_000])
    await send(nested(levels)).expect(invalid('a')).expect(namesLimit);
});

test('a token may have 100 levels, in its claims and in its header', async () => {
  const app = await startApp();
  const [deepest, tooDeep] = [100, 101].map((levels) => JSON.parse(nested(levels)));
  await (await app.holding(deepest, deepest)).get('/auth/check').expect(200);
  for (const bob of [await app.holding(tooDeep), await app.holding({}, tooDeep)])
    await bob.get('/auth/check').expect(refused(401, 'jws_malformed')).expect(namesLimit);

  expect(decodeUnverified(sign(deepest, SECRET)).claims).toMatchObject(deepest);
  expect(() => sign(tooDeep, SECRET)).toThrow(LIMIT);
});

test('a JWK that is nested too deep is refused', () => {
  const k = Buffer.from(SECRET).toString('base64url');
  expect(() => importKey(`{"kty":"oct","k":"${k}","more":${nested(100)}}`)).toThrow(LIMIT);
});
