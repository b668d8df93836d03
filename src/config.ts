import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { z } from 'zod';
import { codeOf, SetupError } from './errors.js';
import { addToEnvFile, readEnvFile } from './platform/env-file.js';
import { decodeText, withoutLastNewline } from './platform/text.js';
import { PROVIDER_SETTINGS, SETTINGS } from './settings.js';

const Settings = z.object(SETTINGS);
type Settings = z.output<typeof Settings>;
const Provider = z.object(PROVIDER_SETTINGS);
type Provider = z.output<typeof Provider> & { name: string };
type Values = Record<string, string | undefined>;
type Problem = [setting: string, message: string];

export type SettingName = keyof Settings;
export type Config = ReturnType<typeof withDerivedDefaults> & { OIDC: Provider[] };

export interface ConfigSources {
  /** Defaults to `process.env`. */
  env?: Values;
  /** Read for what `env` leaves unset. Defaults to `.env`; `false` reads and writes no file. */
  envFile?: string | false;
  /** The settings that must be right. Defaults to all, as `serve` needs them. */
  uses?: SettingName[];
}

const MAY_BE_IN_FILE = /SECRET$|KEY$|TOKEN$|^(DATABASE|REDIS|SMTP)_URL$/;

/** Reads the settings, or throws one error that names everything that is wrong with them. */
export function loadConfig(sources: ConfigSources = {}): Config {
  const { env = process.env, envFile = '.env', uses } = sources;
  const layers = [env, envFile ? readEnvFile(envFile, console.warn) : {}];
  const isUsed = (name: string) => !uses || uses.some((used) => used === name);

  const problems: Problem[] = [];
  const given: Values = {};
  for (const [name, schema] of Object.entries(SETTINGS)) {
    const value = lookUp(name, layers, problems);
    const issue = schema.safeParse(value).error?.issues[0];
    if (issue) problems.push([name, issue.message]);
    else given[name] = value;
  }
  const settings = Settings.parse(given);
  const OIDC = readProviders(layers, problems);
  const isUnset = (name: string) => !given[name] && !problems.some(([bad]) => bad === name);

  const secrets = ['ENCRYPTION_KEY', ...(isHmac(settings) ? ['JWT_SECRET'] : [])];
  const demanded =
    settings.NODE_ENV === 'production' ? [...secrets, 'PUBLIC_URL', 'TRUST_PROXY'] : [];
  if (demanded.length > 0 && isUnset('MAIL_DIR')) demanded.push('SMTP_URL');
  problems.push(...conflicts(settings), ...demanded.filter(isUnset).map(mustBeSet));
  stopOn(problems.filter(([name]) => isUsed(name)));

  for (const name of secrets.filter(isUsed).filter(isUnset)) {
    given[name] = generateSecret(name, envFile);
  }
  return { ...withDerivedDefaults(Settings.parse(given)), OIDC };
}

function readProviders(layers: Values[], problems: Problem[]): Provider[] {
  const names = layers
    .flatMap((layer) => Object.keys(layer).filter((key) => layer[key]))
    .flatMap(
      (key) => /^OIDC_([A-Z\d_]+)_(ISSUER|CLIENT_ID|CLIENT_SECRET(_FILE)?)$/.exec(key)?.[1] ?? [],
    );

  return [...new Set(names)].sort().flatMap((name) => {
    const values = Object.keys(PROVIDER_SETTINGS).map((part) => [
      part,
      lookUp(`OIDC_${name}_${part}`, layers, problems),
    ]);
    const { data, error } = Provider.safeParse(Object.fromEntries(values), {
      error: () => 'must be set too',
    });
    for (const { path, message } of error?.issues ?? [])
      problems.push([`OIDC_${name}_${String(path[0])}`, message]);
    return data ? { ...data, name: name.toLowerCase() } : [];
  });
}

/** The first layer that has NAME or NAME_FILE decides. An empty value is none. */
function lookUp(name: string, layers: Values[], problems: Problem[]): string | undefined {
  for (const layer of layers) {
    // An HMAC secret is used byte for byte, as whoever shares it will.
    const value = name === 'JWT_SECRET' && layer[name]?.trim() ? layer[name] : layer[name]?.trim();
    const path = MAY_BE_IN_FILE.test(name) && layer[`${name}_FILE`]?.trim();
    if (value && path) problems.push([name, `and ${name}_FILE are both set: keep one`]);
    if (value) return value;
    if (!path) continue;
    try {
      const content = withoutLastNewline(decodeText(readFileSync(path)));
      if (content) return content;
      problems.push([name, `is empty in ${path} (${name}_FILE)`]);
    } catch (error) {
      problems.push([name, `cannot be read from ${path} (${name}_FILE): ${codeOf(error)}`]);
    }
    break;
  }
  return undefined;
}

export const isHmac = (settings: Pick<Settings, 'JWT_ALGORITHM'>): boolean =>
  settings.JWT_ALGORITHM.startsWith('HS');

/** What is wrong only beside another setting. */
function* conflicts(settings: Settings): Generator<Problem> {
  const { JWT_ALGORITHM, JWT_SECRET } = settings;
  const minBytes = Number(JWT_ALGORITHM.slice(2)) / 8;
  if (isHmac(settings) && JWT_SECRET && Buffer.byteLength(JWT_SECRET) < minBytes) {
    yield ['JWT_SECRET', `must have at least ${minBytes} bytes for ${JWT_ALGORITHM}`];
  }
  if (isHmac(settings) && settings.JWT_PRIVATE_KEY) {
    yield ['JWT_PRIVATE_KEY', `needs a JWT_ALGORITHM of RS, PS or ES, not ${JWT_ALGORITHM}`];
  }
  if (settings.TOKEN_INVALIDATOR === 'redis' && !settings.REDIS_URL) {
    yield ['REDIS_URL', 'must be set for TOKEN_INVALIDATOR=redis'];
  }
  if (settings.COOKIE_SAME_SITE === 'none' && !settings.PUBLIC_URL?.startsWith('https:')) {
    yield ['COOKIE_SAME_SITE', 'can be none only with an https PUBLIC_URL'];
  }
  if (settings.NODE_ENV === 'production' && settings.BCRYPT_COST < 10) {
    yield ['BCRYPT_COST', 'must be at least 10 in production'];
  }
}

const HINTS: Values = {
  PUBLIC_URL: 'the address that users reach, such as https://auth.example.com',
  SMTP_URL: 'the mail server. Or set MAIL_DIR, to write mail to files',
  TRUST_PROXY: 'the number of proxies in front of the server, or false',
};

const mustBeSet = (name: string): Problem => [
  name,
  `must be set in production: ${HINTS[name] ?? 'make one with `openssl rand -base64 48`'}`,
];

function stopOn(problems: Problem[]): void {
  if (problems.length === 0) return;
  const lines = problems.map(([name, message]) => `  ${name} ${message}.`);
  throw new SetupError(['The settings are not right:', ...lines].join('\n'));
}

function generateSecret(name: string, envFile: string | false): string {
  const secret = randomBytes(48).toString('base64url');
  try {
    if (envFile) addToEnvFile(envFile, name, secret);
  } catch (error) {
    stopOn([[name, `is not set, and a new one cannot be saved to ${envFile} (${codeOf(error)})`]]);
  }
  return secret;
}

function withDerivedDefaults(settings: Settings) {
  const isProduction = settings.NODE_ENV === 'production';
  const PUBLIC_URL = settings.PUBLIC_URL ?? `http://localhost:${settings.PORT}`;
  return {
    ...settings,
    isProduction,
    PUBLIC_URL,
    HOST: settings.HOST ?? (isProduction ? '0.0.0.0' : '127.0.0.1'),
    STRICT_SESSIONS: settings.STRICT_SESSIONS ?? false,
    isStrictSessionsUnset: settings.STRICT_SESSIONS === undefined,
    JWT_ISSUER: settings.JWT_ISSUER ?? [PUBLIC_URL],
    VERIFY_EMAIL_URL: settings.VERIFY_EMAIL_URL ?? `${PUBLIC_URL}/ui/verify-email`,
    RESET_PASSWORD_URL: settings.RESET_PASSWORD_URL ?? `${PUBLIC_URL}/ui/reset-password`,
  };
}
