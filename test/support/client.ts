import supertest from 'supertest';
import { expectDocumented } from './openapi.js';

export const PASSWORD = 'a long walk by the gate';

/**
 * `get`, `post` and the rest, with these headers. Every answer is held against Gatehouse's OpenAPI
 * document, unless `documented` is false or another check from `heldAgainst`.
 */
export function clientFor(url, headers = {}, { documented = true } = {}) {
  const check = documented === true ? expectDocumented : documented;
  const call = (method) => (path, body) => {
    const request = supertest(url)[method](path).set(headers).send(body);
    return check ? request.expect((res) => check(method, path, res)) : request;
  };
  const methods = ['get', 'head', 'post', 'put', 'patch', 'delete', 'options'];
  const withHeaders = (more) => clientFor(url, { ...headers, ...more }, { documented });
  return {
    ...Object.fromEntries(methods.map((method) => [method, call(method)])),
    url,
    with: withHeaders,
    as: (token) => ({ ...withHeaders({ Authorization: `Bearer ${token}` }), token }),
    /** Needs TRUST_PROXY. */
    from: (address) => withHeaders({ 'X-Forwarded-For': address }),
  };
}

/** For `.expect(refused(401, 'jwt_revoked'))`. */
export const refused = (status, reason) => (response) => {
  expect([response.status, response.body.reason]).toEqual([status, reason]);
  expect(response.type).toBe('application/problem+json');
  expect(response.body).toMatchObject({ status, requestId: response.get('X-Request-Id') });
  if (status === 401) expect(response.get('WWW-Authenticate')).toBeTruthy();
  if (status === 429 || status === 503)
    expect(Number(response.get('Retry-After'))).toBeGreaterThan(0);
};

/** For `.expect(invalid('email', 'password'))`: these fields are named, and no others. */
export const invalid =
  (...paths) =>
  (response) => {
    refused(400, 'validation_failed')(response);
    expect(response.body.errors.map(({ path }) => path).sort()).toEqual(paths.sort());
  };
