// Builds the services from the settings. This is the only place that picks implementations.
import type { Config } from './config.js';
import { notes } from './examples/gateway/notes.js';
import { basic } from './features/basic/basic.js';
import { delegatedCheck, delegatedUsers } from './features/delegation/delegate.js';
import { adoptSettings, openKeys, type Keys } from './features/keys/keys.js';
import { outsideIdentities } from './features/oidc/identities.js';
import { passkeys } from './features/passkeys/ceremonies.js';
import { checkLocalPassword, type CredentialCheck } from './features/passwords/check.js';
import { limitGuesses, type LimitGuesses } from './features/passwords/guesses.js';
import { createHasher, type Hasher } from './features/passwords/hasher.js';
import { accessTokenRules, type ClaimContributor } from './features/sessions/access-token.js';
import { blacklistStore } from './features/sessions/blacklist-store.js';
import { isFamiliar, type LoginStep } from './features/sessions/log-in.js';
import { memberships } from './features/tenants/members.js';
import { checkTenant, tenantClaims } from './features/tenants/sessions.js';
import { totpFactors } from './features/totp/factor.js';
import { secondFactor } from './features/totp/second-step.js';
import { bearer, missingToken, type TokenCheck } from './guards/bearer.js';
import { blacklist } from './guards/blacklist.js';
import type { ToCaller } from './guards/caller.js';
import { noop, type Invalidator } from './guards/invalidator.js';
import { createAuthenticate, type Authenticate } from './guards/wall.js';
import { memoryLimiter, unlimited, type Limiter } from './http/limiter.js';
import { redisLimiter } from './http/redis-limiter.js';
import { extraClaims, toCaller, type ExtraClaims } from './identity.js';
import { createVerifier } from './jwt/verify.js';
import { systemClock, type Clock } from './platform/clock.js';
import { lock, openDatabase, type Database, type Transaction } from './platform/database.js';
import { createEncryption, type Encryption } from './platform/encryption.js';
import { keepFresh } from './platform/fresh.js';
import { createLog, standardOutput, type Log } from './platform/log.js';
import { createMailer, type SendMail } from './platform/mailer.js';
import { connectRedis, probeRedis, type Redis } from './platform/redis.js';

/** What the command line needs to work on accounts. */
export interface Stores {
  config: Config;
  clock: Clock;
  db: Database;
  hasher: Hasher;
  encryption: Encryption;
  invalidator: Invalidator;
  attachments: Attachment[];
  close(): Promise<void>;
}

/** Rows that an optional feature keeps about users, and what the core has to do about them. */
export interface Attachment {
  name: string;
  /** Runs as the server starts, and may refuse the start. */
  onStart?(stores: Stores): Promise<unknown>;
  /** Deletes what no foreign key cascades to, or refuses the user's deletion. */
  onDelete?(tx: Transaction, userId: string): Promise<unknown>;
  /** A reset has proved the address for the first time: remove the other ways in. */
  onReclaim?(tx: Transaction, userId: string): Promise<unknown>;
  /** How many ways to sign in this gives the user. */
  countWaysIn?(tx: Transaction, userId: string, stores: Stores): Promise<number>;
  /** Whether the user's password is kept elsewhere, so that none can be set here. */
  forbidsPassword?(tx: Transaction, userId: string): Promise<boolean>;
  /** How many rows an export would leave behind, if that needs `--allow-loss`. */
  countUnexported?(db: Database): Promise<number>;
}

export interface Services extends Stores, TokenCheck {
  log: Log;
  redis?: Redis;
  keys: Keys;
  sendMail: SendMail;
  limiter: Limiter;
  limitGuesses: LimitGuesses;
  authenticate: Authenticate;
  extraClaims: ExtraClaims;
  checkCredentials: CredentialCheck;
  loginSteps: LoginStep[];
  claimContributors: ClaimContributor[];
  /** What `/ready` asks, by name. */
  probes: Record<string, () => unknown>;
}

/** What a program that embeds the app, or a test, may put in place of the defaults. */
export interface Overrides {
  clock?: Clock;
  log?: Log;
  invalidator?: Invalidator;
  extraClaims?: ExtraClaims;
  toCaller?: ToCaller;
}

declare module 'express-serve-static-core' {
  interface Locals {
    services: Services;
  }
}

export async function openStores(config: Config, overrides: Overrides = {}): Promise<Stores> {
  const { clock = systemClock } = overrides;
  const db = await openDatabase(config.DATABASE_URL);
  // With `redis` it is the blacklist too. The server's background work publishes it.
  const stored = blacklist(blacklistStore(db), { leewaySeconds: config.JWT_LEEWAY, clock });
  return {
    config,
    clock,
    db,
    hasher: createHasher(config.BCRYPT_COST, config.UV_THREADPOOL_SIZE),
    encryption: createEncryption(config.ENCRYPTION_KEY),
    invalidator: overrides.invalidator ?? (config.TOKEN_INVALIDATOR === 'noop' ? noop : stored),
    attachments: [totpFactors, passkeys, outsideIdentities, memberships, delegatedUsers, notes],
    close: () => db.$disconnect(),
  };
}

export async function createServices(config: Config, overrides: Overrides = {}): Promise<Services> {
  const stores = await openStores(config, overrides);
  const { db, clock, invalidator } = stores;
  const log =
    overrides.log ?? createLog(config.LOG_LEVEL, await standardOutput(config.isProduction));
  if (config.isProduction && config.isStrictSessionsUnset) {
    log.warn(
      'STRICT_SESSIONS is unset, so a stolen access token can gain what outlasts it. Set it to true, or to false if your clients need that.',
    );
  }
  await adoptSettings(stores);
  for (const attachment of stores.attachments) await attachment.onStart?.(stores);
  const keys = await openKeys(stores);
  const redis = config.REDIS_URL ? await connectRedis(config.REDIS_URL, log) : undefined;
  const buckets = redis ? redisLimiter(redis, clock) : memoryLimiter(clock);
  const limiter = config.RATE_LIMIT_ENABLED ? buckets : unlimited;
  const location = { header: config.AUTH_HEADER, scheme: config.AUTH_SCHEME };
  const verify = createVerifier({ ...accessTokenRules(config), keys: keys.trusted, clock });
  const tokenCheck = { verify, invalidator, rolesClaim: config.JWT_ROLES_CLAIM };

  const authenticators = [bearer({ ...location, ...tokenCheck })];

  const services: Services = {
    ...stores,
    ...tokenCheck,
    log,
    redis,
    keys,
    sendMail: createMailer(config, log),
    limiter,
    limitGuesses: limitGuesses(limiter, (guesser) => isFamiliar(stores, guesser)),
    extraClaims: overrides.extraClaims ?? extraClaims,
    authenticate: createAuthenticate({
      authenticators,
      whenMissing: () => missingToken(location),
      toCaller: overrides.toCaller ?? toCaller,
    }),
    checkCredentials: delegatedCheck(config.AUTH_DELEGATE_URL) ?? checkLocalPassword,
    loginSteps: [checkTenant, secondFactor],
    claimContributors: [tenantClaims],
    probes: {
      // A write, since a full disk still answers reads. Anyone may ask, so at most twice a second.
      database: keepFresh(() => lock(db, 'ready'), 1000, clock),
      ...(redis && { 'Redis server': () => probeRedis(redis) }),
    },
  };
  authenticators.push(basic(services));
  return services;
}
