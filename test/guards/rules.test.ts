import { z } from 'zod';
import {
  about,
  allOf,
  allow,
  anyOf,
  anyToken,
  authorize,
  claim,
  get,
  guardPrefix,
  owned,
  Refusal,
  verifiedEmail,
  when,
} from '../../src/index.js';
import { refused, startApp } from '../support/app.js';

const POSTS = new Map([
  ['1', { ownerId: 'bob', draft: true }],
  ['2', { ownerId: 'eve', draft: false }],
]);
const load = (id) => POSTS.get(id);
const published = about('post', {
  load,
  needs: 'a published post',
  permits: (post) => !post.draft,
});
const broken = when('luck', () => Promise.reject(new Error('down')));
const refusing = (reason) => when(reason, () => Promise.reject(new Refusal(reason, 'Down.')));

// The rule, the caller's claims, the post that is asked for, and the answer.
test.each(
  [
    [claim('admin', true), { admin: true }, 1, 200],
    [claim('admin', true), { admin: 'true' }, 1, 403],
    [claim('plan.tier', 2), { plan: { tier: 2 } }, 1, 200],
    [claim('plan.length', 3), { plan: 'pro' }, 1, 403],
    [claim('plan.__proto__', {}), { plan: {} }, 1, 403],
    [verifiedEmail, { email_verified: true }, 1, 200],
    [verifiedEmail, { email_verified: 'false' }, 1, 403],
    [owned('post', load), {}, 1, 200],
    [owned('post', load), { role: 'ADMIN' }, 2, 404],
    [owned('post', load), {}, 3, 404],
    [anyOf(owned('post', load), published), {}, 2, 200],
    [anyOf(owned('post', load), allow('ADMIN')), { sub: 'eve' }, 1, 404],
    [anyOf(verifiedEmail, allow('ADMIN')), {}, 1, 403],
    [anyOf(broken, anyToken), {}, 1, 500],
    [anyOf(refusing('internal_error'), anyToken), {}, 1, 500],
    [anyOf(refusing('service_unavailable'), anyToken), {}, 1, 503],
    [allOf(allow('ADMIN'), published), { role: 'ADMIN' }, 2, 200],
    [allOf(allow('ADMIN'), published), { role: 'ADMIN' }, 1, 404],
    [allOf(allow('ADMIN'), published), {}, 2, 403],
    [
      about('post', { load: () => ({}), param: 'slug', needs: '', permits: () => true }),
      {},
      1,
      500,
    ],
  ].map(([rule, ...rest]) => [rule.needs, ...rest, rule]),
)(
  'needing "%s", %j at post %i gets %i, declared and plain',
  async (_needs, claims, id, status, access) => {
    const app = await startApp(
      {},
      {
        routes: () => [
          get('/declared/:id', { summary: '', access, returns: z.unknown() }, ({ post }) => ({
            post,
          })),
        ],
        plain: (express) =>
          express.get('/plain/:id', authorize(access), (_req, res) =>
            res.json({ post: res.locals.post }),
          ),
      },
    );
    const bob = await app.holding(claims);
    for (const path of ['declared', 'plain']) {
      const { body } = await bob.get(`/${path}/${id}`).expect(status);
      expect(body.post).toEqual(
        status === 200 && access.needs.includes('post') ? load(`${id}`) : undefined,
      );
    }
  },
);

test('one rule guards a whole prefix, and OpenAPI shows it', async () => {
  const route = (path, access) => get(path, { summary: '', access, status: 200 }, () => {});
  const app = await startApp(
    { PUBLIC_PATHS: '/**' },
    {
      routes: () => [
        route('/staff/open', 'public'),
        route('/staffing', 'public'),
        route('/staff/pay', allow('ADMIN', 'USER')),
        guardPrefix('/staff', verifiedEmail),
      ],
      plain: (express) => express.get('/staff/plain', (_req, res) => res.end()),
    },
  );
  await app.get('/staffing').expect(200);
  for (const path of ['/staff/open', '/staff/pay', '/STAFF/plain']) {
    await app.get(path).expect(401);
    await (await app.holding({ role: 'USER' })).get(path).expect(refused(403, 'access_denied'));
    await (await app.holding({ role: 'USER', email_verified: true })).get(path).expect(200);
  }
  expect((await app.get('/openapi.json')).body.paths['/staff/pay'].get.description).toBe(
    'Needs a verified e-mail and (ADMIN or USER).',
  );
});
