import { LRUCache } from 'lru-cache';
import type { TokenParts } from './decode.js';
import type { Key } from './keys.js';

const MAX_TOKENS = 10_000;
const MAX_CHARACTERS = 6_000_000;
const SIGHTINGS = 4096;

export interface Signed {
  text: string;
  token: TokenParts;
  key: Key;
}

export interface SignatureCache {
  get(text: string): Signed | undefined;
  /** Only for a token that has passed every check. */
  offer(signed: Signed): void;
}

/** The end of the signature is as unique as the whole token, and much quicker to hash. */
const tailOf = (text: string): string => text.slice(-32);

function markOf(tail: string): number {
  let mark = 0;
  for (let index = 0; index < tail.length; index++) mark = (mark * 31 + tail.charCodeAt(index)) | 0;
  return mark >>> 0;
}

/** Which key signed which token. It says nothing of whether either is still good. */
export function signatureCache(): SignatureCache {
  const entries = new LRUCache<string, Signed>({
    max: MAX_TOKENS,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ text }) => text.length,
  });
  // A token gets in at its second sighting: keeping those that never return costs the collector dearly.
  const sightings = new Uint32Array(SIGHTINGS);

  return {
    get(text) {
      const signed = entries.get(tailOf(text));
      return signed?.text === text ? signed : undefined;
    },
    offer(signed) {
      const tail = tailOf(signed.text);
      const mark = markOf(tail);
      if (sightings[mark % SIGHTINGS] === mark) entries.set(tail, signed);
      else sightings[mark % SIGHTINGS] = mark;
    },
  };
}
