import jsonwebtoken from 'jsonwebtoken';
import {
  createHmac,
  createSecretKey,
  generateKeyPairSync,
  randomBytes,
  randomUUID,
} from 'node:crypto';

export const ISSUER = 'https://auth.example.com';
export const AUDIENCE = 'gateway';
export const DISTINCT = 50_000;

/** The settings that a server needs to trust a new key, and a way to make its tokens. */
export function newIssuer(algorithm) {
  const secret = randomBytes(32).toString('base64url');
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const isHmac = algorithm === 'HS256';
  const key = isHmac ? createSecretKey(Buffer.from(secret)) : privateKey;
  const settings = {
    JWT_ALGORITHM: algorithm,
    JWT_ISSUER: ISSUER,
    JWT_AUDIENCE: AUDIENCE,
    JWT_SECRET: secret,
    ...(!isHmac && { JWT_PRIVATE_KEY: privateKey.export({ type: 'pkcs8', format: 'pem' }) }),
  };
  const options = { algorithm, issuer: ISSUER, audience: AUDIENCE, expiresIn: '2h' };

  return {
    settings,
    bearers: (count) =>
      Array.from({ length: count }, (_, index) => ({
        Authorization: `Bearer ${jsonwebtoken.sign(claimsOf(index), key, options)}`,
      })),
    /** better-auth has no tokens. These are the signed cookies of the sessions it is given. */
    cookies: (count) =>
      Array.from({ length: count }, (_, index) => {
        const id = sessionToken(index);
        const signed = `${id}.${createHmac('sha256', secret).update(id).digest('base64')}`;
        return { Cookie: `better-auth.session_token=${encodeURIComponent(signed)}` };
      }),
  };
}

export const sessionToken = (index) => String(index).padStart(32, '0');

/** The claims that a login gives. */
const claimsOf = (index) => ({
  jti: randomUUID(),
  sub: randomUUID(),
  role: 'USER',
  permissions: ['resource.read', 'resource.write'],
  preferred_username: `user${index}@example.com`,
  email_verified: true,
  sid: randomUUID(),
});
