import { SignJWT } from 'jose';
import { createVerifier } from '../../src/kit/jwt/index.js';
import { secret } from '../support/keys.js';

const keys = secret();
const NOW = 1_700_000_000;
const clock = () => new Date(NOW * 1000);

async function judge(rules, { typ, ...claims }) {
  const token = await new SignJWT({ exp: NOW + 60, ...claims })
    .setProtectedHeader({ alg: 'HS256', typ })
    .sign(new TextEncoder().encode(keys));
  return createVerifier({ keys, clock, ...rules })(token).then(
    () => 'accepted',
    ({ reason, members }) => `${reason} ${members.claim}`,
  );
}

const wild = { audience: { anyOf: ['infra.cache'], wildcards: true } };
const n = (rule) => ({ claims: { n: rule } });

// The rules, claims that pass them, claims that don't, and how those are refused.
test.each([
  [{ issuer: ['a', 'b'] }, { iss: 'b' }, { iss: 'c' }, 'jwt_wrong_issuer iss'],
  [{ issuer: 'abc' }, { iss: 'abc' }, { iss: 'ab' }, 'jwt_wrong_issuer iss'],
  [{ issuer: 'a' }, { iss: 'a' }, { iss: ['a'] }, 'jwt_invalid_claim iss'],
  [{ audience: ['a', 'b'] }, { aud: ['b', 'c'] }, { aud: 'c' }, 'jwt_wrong_audience aud'],
  [{ audience: 'a' }, { aud: 'a' }, { aud: ['a', 1] }, 'jwt_invalid_claim aud'],
  [
    { audience: { allOf: ['a', 'b'] } },
    { aud: ['b', 'c', 'a'] },
    { aud: ['a'] },
    'jwt_wrong_audience aud',
  ],
  [
    { audience: 'infra.cache' },
    { aud: 'infra.cache' },
    { aud: 'infra.*' },
    'jwt_wrong_audience aud',
  ],
  [{ audience: { anyOf: ['a'] } }, { aud: 'a' }, { aud: 'a, b' }, 'jwt_wrong_audience aud'],
  [wild, { aud: 'infra.*' }, { aud: '*' }, 'jwt_wrong_audience aud'],
  [wild, { aud: 'billing, infra.*' }, { aud: 'infra*' }, 'jwt_wrong_audience aud'],
  [
    wild,
    { aud: 'billing, infra.cache' },
    { aud: ['in.*', '.*', '*.*', 'infra.*x', 'infra.cache.*'] },
    'jwt_wrong_audience aud',
  ],
  [
    { audience: { anyOf: ['a.*b', '*a.b'], wildcards: true } },
    { aud: 'a.*b' },
    { aud: ['a.*x', '*a.*'] },
    'jwt_wrong_audience aud',
  ],
  [{}, { typ: 'JWT' }, { typ: 'at+application/jwt' }, 'jwt_invalid_claim typ'],
  [{ subject: 'bob' }, { sub: 'bob' }, { sub: 'eve' }, 'jwt_invalid_claim sub'],
  [{ jwtId: '1' }, { jti: '1' }, {}, 'jwt_invalid_claim jti'],
  [{ type: 'at+jwt' }, { typ: 'application/AT+JWT' }, { typ: 'JWT' }, 'jwt_invalid_claim typ'],
  [{ type: 'JWT' }, { typ: 'jwt' }, {}, 'jwt_invalid_claim typ'],
  [{}, { typ: 'jwt' }, { typ: 7 }, 'jwt_invalid_claim typ'],
  [{ ignoreType: true }, { typ: 'odd' }, { exp: undefined }, 'jwt_invalid_claim exp'],
  [{}, { nbf: NOW }, { nbf: null }, 'jwt_invalid_claim nbf'],
  [
    { leewaySeconds: 90 },
    { exp: NOW - 89, nbf: NOW + 90, iat: NOW + 90 },
    { exp: NOW - 90 },
    'jwt_expired exp',
  ],
  [
    { leewaySeconds: { all: 9, exp: 1 } },
    { nbf: NOW + 9, exp: NOW },
    { exp: NOW - 1 },
    'jwt_expired exp',
  ],
  [
    { leewaySeconds: { all: 9, nbf: 1 } },
    { nbf: NOW + 1 },
    { nbf: NOW + 2 },
    'jwt_not_yet_valid nbf',
  ],
  [{ leewaySeconds: { iat: 0 } }, { iat: NOW }, { iat: NOW + 1 }, 'jwt_not_yet_valid iat'],
  [{ ignoreIssuedAt: true }, { iat: NOW + 999 }, { nbf: NOW + 1 }, 'jwt_not_yet_valid nbf'],
  [{ maxAgeSeconds: 10 }, { iat: NOW - 10 }, { iat: NOW - 11 }, 'jwt_expired iat'],
  [
    { maxAgeSeconds: 10, leewaySeconds: 5 },
    { iat: NOW - 15 },
    { iat: NOW - 16 },
    'jwt_expired iat',
  ],
  [{ maxAgeSeconds: 10 }, { iat: NOW }, {}, 'jwt_invalid_claim iat'],
  [n({ present: true }), { n: null }, {}, 'jwt_invalid_claim n'],
  [{ claims: { toString: { present: true } } }, { toString: 1 }, {}, 'jwt_invalid_claim toString'],
  [n({ equals: null }), { n: null }, {}, 'jwt_invalid_claim n'],
  [n({ equals: true }), { n: true }, { n: 'true' }, 'jwt_invalid_claim n'],
  [n({ equals: { a: [1] } }), { n: { a: [1] } }, { n: { a: [1], b: 2 } }, 'jwt_invalid_claim n'],
  [n({ equals: new Date(5500) }), { n: 5 }, { n: 5500 }, 'jwt_invalid_claim n'],
  [n({ includes: ['a', 'b'] }), { n: ['b', 'c', 'a'] }, { n: ['a'] }, 'jwt_invalid_claim n'],
  [n({ includes: ['a'] }), { n: 'a' }, { n: 'abc' }, 'jwt_invalid_claim n'],
  [
    n((value, { claims }) => value === claims.sub),
    { n: 'a', sub: 'a' },
    { n: 'a' },
    'jwt_invalid_claim n',
  ],
  [n((value) => value.startsWith('a')), { n: 'a' }, { n: 7 }, 'jwt_invalid_claim n'],
  [n((value) => value === 1 || Promise.resolve(false)), { n: 1 }, { n: 2 }, 'jwt_invalid_claim n'],
])('%j accepts %j and refuses %j as %s', async (rules, good, bad, refusal) => {
  expect([await judge(rules, good), await judge(rules, bad)]).toEqual(['accepted', refusal]);
});

test.each([
  { audience: '' },
  { audience: [] },
  { audience: undefined },
  { audience: { allOf: [] } },
  { issuer: [''] },
  { audiance: 'a' },
  { leewaySeconds: '30' },
  { leewaySeconds: { exp: Infinity } },
  { maxAgeSeconds: 5, ignoreIssuedAt: true },
  { type: 'JWT', ignoreType: true },
  n({}),
  n({ includes: [] }),
  n({ equals: undefined }),
])('the rules %j would check nothing, and are refused when built', (rules) => {
  expect(() => createVerifier({ keys, ...rules })).toThrow(TypeError);
});
