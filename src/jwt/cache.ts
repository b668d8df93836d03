import { LRUCache } from 'lru-cache';
import type { UnverifiedToken } from './decode.js';
import type { Key } from './keys.js';

const MAX_TOKENS = 10_000;
const MAX_CHARACTERS = 6_000_000;
const SIGHTINGS = 4096;

export interface Signed {
  token: UnverifiedToken;
  key: Key;
}

export interface SignatureCache {
  get(text: string): Signed | undefined;
  /** Only for a token that has passed every check. */
  offer(text: string, signed: Signed): void;
}

/** Which key signed which token. It says nothing of whether either is still good. */
export function signatureCache(): SignatureCache {
  const entries = new LRUCache<string, Signed>({
    max: MAX_TOKENS,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (_signed, text) => text.length,
  });
  // A token gets in at its second sighting: keeping those that never return costs the collector dearly.
  const sightings = new Uint32Array(SIGHTINGS);

  return {
    get: (text) => entries.get(text),
    offer(text, signed) {
      const mark = Buffer.from(signed.token.segments.signature, 'base64url').readUInt32LE();
      if (sightings[mark % SIGHTINGS] === mark) entries.set(text, signed);
      else sightings[mark % SIGHTINGS] = mark;
    },
  };
}
