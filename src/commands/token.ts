import { InvalidArgumentError, Option, type Command } from 'commander';
import { SetupError } from '../errors.js';
import { openKeys } from '../features/keys/keys.js';
import { accessTokenRules, signAccessToken } from '../features/sessions/access-token.js';
import { checkToken } from '../guards/bearer.js';
import { ALGORITHMS, type Algorithm } from '../jwt/algorithms.js';
import { decodeUnverified, isJsonObject, type JsonObject } from '../jwt/decode.js';
import { sign } from '../jwt/sign.js';
import { createVerifier } from '../jwt/verify.js';
import { parseDuration, systemClock, toSeconds } from '../platform/clock.js';
import { isTooDeep, TOO_DEEP, tryParseJson } from '../platform/json.js';
import { withoutLastNewline } from '../platform/text.js';
import type { Stores } from '../services.js';
import { printJson, readTextFile } from './terminal.js';
import { keySettings, withStores } from './with-stores.js';

interface KeyFlags {
  keyFile?: string;
  algorithm?: Algorithm;
}

const readKey = (path: string): string => withoutLastNewline(readTextFile(path));

function asServer({ algorithm }: KeyFlags, work: (stores: Stores) => Promise<void>): Promise<void> {
  const uses = ['PUBLIC_URL', 'JWT_ISSUER', 'JWT_AUDIENCE', 'ACCESS_TOKEN_TTL'] as const;
  return withStores([...keySettings(), ...uses], (stores) => {
    if (!algorithm || algorithm === stores.config.JWT_ALGORITHM) return work(stores);
    throw new SetupError(`The server's key is for ${stores.config.JWT_ALGORITHM}. Add --key-file.`);
  });
}

async function signToken(flags: KeyFlags & { claims: JsonObject; ttl?: number }): Promise<void> {
  const { claims, ttl, keyFile, algorithm } = flags;
  if (keyFile) return console.log(sign(claims, readKey(keyFile), { algorithm, ttlSeconds: ttl }));

  await asServer(flags, async (stores) => {
    const now = toSeconds(stores.clock());
    const times = { iat: now, exp: now + (ttl ?? stores.config.ACCESS_TOKEN_TTL) };
    console.log(
      await signAccessToken({ ...stores, keys: await openKeys(stores) }, { ...times, ...claims }),
    );
  });
}

async function verifyToken(
  token: string,
  flags: KeyFlags & { issuer?: string; audience?: string; at?: Date },
): Promise<void> {
  const { keyFile, algorithm, at, ...rules } = flags;
  const clock = at ? () => at : systemClock;
  if (keyFile) {
    const verify = createVerifier({
      ...rules,
      keys: readKey(keyFile),
      algorithm,
      ignoreType: true,
      clock,
    });
    return printJson((await verify(token)).claims);
  }
  await asServer(flags, async (stores) => {
    const { trusted } = await openKeys(stores);
    const verify = createVerifier({
      ...accessTokenRules(stores.config),
      ...rules,
      keys: trusted,
      clock,
    });
    printJson((await checkToken(token, { ...stores, verify })).claims);
  });
}

function decodeToken(token: string): void {
  const { header, claims } = decodeUnverified(token);
  console.error('Nothing was verified: anyone could have written this.');
  printJson({ header, payload: claims });
}

/** A parser for commander, from one that may return nonsense or throw. */
const parsing =
  <T>(hint: string, parse: (text: string) => T | false) =>
  (text: string): T => {
    try {
      const value = parse(text);
      if (value) return value;
    } catch {
      // Refused below.
    }
    throw new InvalidArgumentError(`Give ${hint}.`);
  };

const toToken = (text: string) => text.trim().replace(/^Bearer +/i, '');
const toName = parsing('a name', String);
const toTtl = parsing('a duration such as 90s, 15m or 12h', parseDuration);
const toDate = parsing(
  'a time such as 2030-01-31T12:00:00Z',
  (text) => /^\d{4}-\d\d-\d\d/.test(text) && !Number.isNaN(Date.parse(text)) && new Date(text),
);

function toClaims(text: string): JsonObject {
  const claims = tryParseJson(text);
  if (!isJsonObject(claims) || ![claims.exp ?? 0, claims.iat ?? 0].every(Number.isFinite))
    throw new InvalidArgumentError('Give a JSON object, whose exp and iat are numbers.');
  if (isTooDeep(claims)) throw new InvalidArgumentError(`The claims are ${TOO_DEEP}.`);
  return claims;
}

export function addTokenCommands(program: Command): void {
  const token = program.command('token').description('sign, verify and decode JWTs');
  const withKey = (command: Command) =>
    command
      .option(
        '--key-file <file>',
        "a secret, PEM, certificate, JWK or JWK Set, in place of the server's keys",
      )
      .addOption(new Option('--algorithm <name>', "defaults to the key's").choices(ALGORITHMS));

  withKey(token.command('sign'))
    .description('print a token with these claims')
    .requiredOption('--claims <json>', 'such as {"sub":"bob"}', toClaims)
    .option('--ttl <duration>', 'how long it lives', toTtl)
    .action(signToken);

  withKey(token.command('verify'))
    .description('print the claims, or why the token is refused')
    .argument('<token>', '', toToken)
    .option('--issuer <name>', 'demand this issuer', toName)
    .option('--audience <name>', 'demand this audience', toName)
    .option('--at <time>', 'judge the times as of then', toDate)
    .action(verifyToken);

  token
    .command('decode')
    .description('print the header and the payload, without verifying')
    .argument('<token>', '', toToken)
    .action(decodeToken);
}
