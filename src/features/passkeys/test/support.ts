import { createHash, randomBytes, sign } from 'node:crypto';
import { ISSUER, PASSWORD } from '../../../../test/support/app.js';
import { ec, jwk } from '../../../../test/support/keys.js';

const sha256 = (bytes) => createHash('sha256').update(bytes).digest();
const hex = (text) => Buffer.from(text, 'hex');
const encoded = (parts) =>
  Object.fromEntries(
    Object.entries(parts).map(([name, bytes]) => [name, bytes.toString('base64url')]),
  );
const [PRESENT, VERIFIED, ATTESTED] = [0x01, 0x04, 0x40];

/** A passkey in software. The browser suite uses Chromium's own. */
export function newPasskey() {
  const { privateKey, publicKey } = ec();
  const id = randomBytes(16);
  let userHandle;
  const credential = (response) => ({
    ...encoded({ id, rawId: id }),
    type: 'public-key',
    response: { ...encoded(response), userHandle },
  });
  const clientData = (type, { challenge }, origin) =>
    Buffer.from(JSON.stringify({ type, challenge, origin }));
  const header = (site, flags) => Buffer.concat([sha256(site), Buffer.from([flags, 0, 0, 0, 0])]);

  return {
    create(options, origin = ISSUER) {
      userHandle = options.user.id;
      const [x, y] = ['x', 'y'].map((name) => Buffer.from(jwk(publicKey)[name], 'base64url'));
      // CBOR by hand: a COSE key for ES256, inside {fmt: "none", attStmt: {}, authData}.
      const data = Buffer.concat([
        header(options.rp.id, PRESENT | ATTESTED),
        Buffer.alloc(16),
        hex('0010'),
        id,
        hex('a5010203262001215820'),
        x,
        hex('225820'),
        y,
      ]);
      const start = hex('a363666d74646e6f6e656761747453746d74a068617574684461746158');
      return credential({
        clientDataJSON: clientData('webauthn.create', options, origin),
        attestationObject: Buffer.concat([start, Buffer.from([data.length]), data]),
      });
    },
    get(options, { origin = ISSUER, verified = true, key = privateKey } = {}) {
      const [clientDataJSON, authenticatorData] = [
        clientData('webauthn.get', options, origin),
        header(options.rpId, PRESENT | (verified ? VERIFIED : 0)),
      ];
      return credential({
        clientDataJSON,
        authenticatorData,
        signature: sign('sha256', Buffer.concat([authenticatorData, sha256(clientDataJSON)]), key),
      });
    },
  };
}

export async function addPasskey(app, user) {
  const passkey = newPasskey();
  const origin = app.services.config.PUBLIC_URL;
  const { body: options } = await user
    .post('/auth/passkeys/options', { password: PASSWORD })
    .expect(200);
  const { body } = await user
    .post('/auth/passkeys', { name: 'Laptop', credential: passkey.create(options, origin) })
    .expect(201);
  const answer = async (how) => ({
    credential: passkey.get((await app.post('/auth/passkeys/login/options')).body, {
      origin,
      ...how,
    }),
  });
  return { ...body, answer };
}
