import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { listen } from '../../src/core/http/server.js';
import { afterTest } from './scratch.js';

export const rsa = (modulusLength = 2048) => generateKeyPairSync('rsa', { modulusLength });
export const ec = (namedCurve = 'P-256') => generateKeyPairSync('ec', { namedCurve });
export const secret = () => randomBytes(48).toString('base64url');

export const pem = (key, type = key.type === 'private' ? 'pkcs8' : 'spki') =>
  key.export({ type, format: 'pem' });
export const jwk = (key, more) => ({ ...key.export({ format: 'jwk' }), ...more });

/** A server on loopback that answers as its `answer` says, and counts its `calls`. */
export async function startServer(answer) {
  const server = { answer, calls: 0 };
  const sockets = new Set();
  const { port, stop } = await listen(
    (req, res) => {
      server.calls++;
      sockets.add(req.socket);
      server.answer(req, res);
    },
    '127.0.0.1',
    0,
  );
  server.stop = () => (sockets.forEach((socket) => socket.destroy()), stop());
  afterTest(server.stop);
  return Object.assign(server, { url: `http://127.0.0.1:${port}` });
}

export const json =
  (value, status = 200) =>
  (_req, res) =>
    res.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(value));

/** The reason that a promise is refused for, or `accepted`. */
export const outcomeOf = (promise) =>
  promise.then(
    () => 'accepted',
    (error) => error.reason ?? Promise.reject(error),
  );
