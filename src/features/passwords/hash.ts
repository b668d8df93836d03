import bcrypt from 'bcrypt';
import { createHmac } from 'node:crypto';

const BCRYPT_MAX_BYTES = 72;

/** In front of the hash of a password that bcrypt alone would get wrong. */
export const PREHASHED = '{hmac-sha256}';
/** In front of another system's hash, until the first login replaces it. */
export const IMPORTED = '{bcrypt}';

/** bcrypt ignores what is past 72 bytes, and takes "a" and "a\0a" for the same. */
const suitsBcrypt = (password: string): boolean =>
  Buffer.byteLength(password) <= BCRYPT_MAX_BYTES && !password.includes('\0');

// The key is no secret. It makes a leaked list of plain SHA-256 hashes useless against these.
const prehash = (password: string): string =>
  createHmac('sha256', 'gatehouse').update(password).digest('base64');

const run = (input: string, cost: number) => bcrypt.hash(input, bcrypt.genSaltSync(cost));

const bareHash = (stored: string): string =>
  // The library knows $2y$ by no name, though it is the same algorithm.
  stored.replace(/^(\{.+?\})?\$2[aby]\$/, '$$2b$$');

const costOf = (stored: string): number => bcrypt.getRounds(bareHash(stored));

export async function hashPassword(typed: string, cost: number): Promise<string> {
  const password = typed.normalize('NFC');
  return suitsBcrypt(password)
    ? run(password, cost)
    : PREHASHED + (await run(prehash(password), cost));
}

export const isOutdated = (stored: string, cost: number): boolean =>
  stored.startsWith(IMPORTED) || costOf(stored) < cost;

async function matches(password: string, stored: string): Promise<boolean> {
  if (stored.startsWith(PREHASHED)) return bcrypt.compare(prehash(password), bareHash(stored));
  const cut = Buffer.from(password).subarray(0, BCRYPT_MAX_BYTES);
  const isSame = await bcrypt.compare(cut, bareHash(stored));
  return isSame && (stored.startsWith(IMPORTED) || suitsBcrypt(password));
}

/** A wrong password takes the time of `cost`, whether the hash is that strong, weaker or missing. */
export async function verifyPassword(
  typed: string,
  stored: string | null,
  cost: number,
): Promise<boolean> {
  // An imported hash is of the password as typed. All are tried alike, or time would tell which.
  for (const password of new Set([typed.normalize('NFC'), typed])) {
    if (!stored) await run('', cost);
    else if (await matches(password, stored)) return true;
    // Each cost doubles the one before, so these add up to exactly the work that is missing.
    else for (let step = costOf(stored); step < cost; step++) await run('', step);
  }
  return false;
}
