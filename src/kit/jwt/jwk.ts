import { createHash, type JsonWebKey } from 'node:crypto';
import { KeyError, type Key } from './keys.js';

/** The public half as a JWK, to publish. */
export function publicJwk({ verifyWith, algorithm, kid }: Key): JsonWebKey {
  if (verifyWith.type !== 'public') throw new KeyError('A secret has no public half');
  return { ...verifyWith.export({ format: 'jwk' }), kid, alg: algorithm, use: 'sig' };
}

/** A `kid` that follows from the public key alone (RFC 7638). */
export function thumbprint(key: Key): string {
  const { crv, e, kty, n, x, y } = publicJwk(key);
  return createHash('sha256').update(JSON.stringify({ crv, e, kty, n, x, y })).digest('base64url');
}
