import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from 'node:crypto';
import { SetupError } from '../../kit/errors.js';

const CIPHER = 'aes-256-gcm';
const IV_BYTES = 12;
const TAG_BYTES = 16;

/** For what must be stored and read back. `context` ties a value to its row, so none can be moved. */
export interface Encryption {
  seal(text: string, context: string): string;
  open(sealed: string, context: string): string;
  /** What every value sealed with the first key starts with. */
  prefix: string;
}

function derive(secret: string): { key: Buffer; prefix: string } {
  const bytes = Buffer.from(hkdfSync('sha256', secret, '', 'gatehouse encryption', 32 + 4));
  return { key: bytes.subarray(0, 32), prefix: `${bytes.subarray(32).toString('hex')}.` };
}

/** The first secret encrypts, and any of them decrypts. */
export function createEncryption(secrets: readonly string[]): Encryption {
  const keys = secrets.map(derive);
  const [first] = keys;

  return {
    prefix: first?.prefix ?? '',
    seal(text, context) {
      if (!first) throw new SetupError('ENCRYPTION_KEY must be set.');
      const iv = randomBytes(IV_BYTES);
      const cipher = createCipheriv(CIPHER, first.key, iv).setAAD(Buffer.from(context));
      const bytes = Buffer.concat([iv, cipher.update(text), cipher.final(), cipher.getAuthTag()]);
      return first.prefix + bytes.toString('base64url');
    },
    open(sealed, context) {
      const found = keys.find(({ prefix }) => sealed.startsWith(prefix));
      if (!found) {
        throw new SetupError(
          'No key in ENCRYPTION_KEY opens what is stored. Add the one that was used, after a comma.',
        );
      }
      const bytes = Buffer.from(sealed.slice(found.prefix.length), 'base64url');
      const decipher = createDecipheriv(CIPHER, found.key, bytes.subarray(0, IV_BYTES))
        .setAAD(Buffer.from(context))
        .setAuthTag(bytes.subarray(-TAG_BYTES));
      return Buffer.concat([
        decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)),
        decipher.final(),
      ]).toString();
    },
  };
}
