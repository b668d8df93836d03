// Every setting, with its default. Durations are read as seconds. docs/settings.md explains each.
import * as type from './platform/setting-types.js';

export const SETTINGS = {
  NODE_ENV: type.text.toLowerCase().default('development'),
  HOST: type.text.optional(),
  PORT: type.integer(0, 65_535).default(8080),
  PUBLIC_URL: type.baseUrl.optional(),
  TRUST_PROXY: type.trustedProxies.default(0),
  LOG_LEVEL: type
    .choice('trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent')
    .default('info'),
  DATABASE_URL: type.databaseUrl.default('file:./data/gatehouse.db'),
  REDIS_URL: type.redisUrl.optional(),
  METRICS_TOKEN: type.text.optional(),

  JWT_ALGORITHM: type
    .choice(
      'HS256',
      'HS384',
      'HS512',
      'RS256',
      'RS384',
      'RS512',
      'PS256',
      'PS384',
      'PS512',
      'ES256',
      'ES384',
      'ES512',
    )
    .default('HS256'),
  JWT_SECRET: type.text
    .refine((secret) => !secret.includes('-----BEGIN'), 'must be a random secret, not a PEM')
    .optional(),
  JWT_PRIVATE_KEY: type.matching(/PRIVATE KEY-----/, 'a private key as a PEM').optional(),
  JWT_PUBLIC_KEY: type
    .matching(/-----BEGIN|"kty"/, 'a PEM key, a certificate or a JWK Set')
    .optional(),
  JWT_JWKS_URL: type.url.optional(),
  JWT_ISSUER: type.list(type.text).optional(),
  JWT_AUDIENCE: type
    .list(
      type.text.refine((name) => name !== 'backend', 'must not name "backend", which is reserved'),
    )
    .default(['gateway']),
  JWT_AUDIENCE_WILDCARDS: type.toggle.default(false),
  JWT_ROLES_CLAIM: type.text.default('roles'),
  JWT_LEEWAY: type.duration(0).default(0),
  ACCESS_TOKEN_TTL: type.duration(1).prefault('15m'),
  REFRESH_TOKEN_TTL: type.duration(1).prefault('30d'),
  SESSION_MAX_AGE: type.duration(1).prefault('90d'),
  REFRESH_GRACE: type.duration(0).prefault('10s'),
  STRICT_SESSIONS: type.toggle.optional(),
  MAX_SESSIONS_PER_USER: type.integer(1, 1_000_000).default(1000),
  COOKIE_SAME_SITE: type.choice('strict', 'lax', 'none').default('strict'),
  TOKEN_INVALIDATOR: type.choice('noop', 'blacklist', 'redis').default('blacklist'),
  ENCRYPTION_KEY: type
    .list(type.text.min(32, 'must have at least 32 characters in each key'))
    .default([]),

  BCRYPT_COST: type.integer(4, 16).default(12),
  // Node's own, which it reads from the environment alone.
  UV_THREADPOOL_SIZE: type.integer(1, 1024).default(4),
  PASSWORD_MIN_LENGTH: type.integer(1, 256).default(8),
  REGISTRATION_ENABLED: type.toggle.default(true),
  REQUIRE_VERIFIED_EMAIL: type.toggle.default(false),
  AUDIT_RETENTION: type.duration(1).prefault('90d'),

  SMTP_URL: type.smtpUrl.optional(),
  MAIL_FROM: type
    .matching(/^[^\r\n]+@[^\r\n]+$/, 'an address, such as Example <hello@example.com>')
    .optional(),
  MAIL_DIR: type.text.default('./data/mail'),
  VERIFY_EMAIL_URL: type.url.optional(),
  RESET_PASSWORD_URL: type.url.optional(),

  PUBLIC_PATHS: type
    .list(
      type.matching(/^([a-z]+ +)?\/\S*$/i, 'a list of patterns such as /open/** or GET /files/*'),
    )
    .default([]),
  LOGIN_PATH: type.matching(/^(\/[\w.~-]+)+$/, 'a path such as /authenticate').optional(),
  AUTH_HEADER: type.headerName.default('Authorization'),
  AUTH_SCHEME: type.headerName.default('Bearer'),
  RATE_LIMIT_ENABLED: type.toggle.default(true),

  CORS_ORIGINS: type.origins.default([]),
  CORS_METHODS: type.list(type.headerName.toUpperCase()).prefault('GET,HEAD,POST,PUT,PATCH,DELETE'),
  CORS_HEADERS: type.list(type.headerName).optional(),
  CORS_EXPOSED_HEADERS: type.list(type.headerName).optional(),
  CORS_MAX_AGE: type.duration(0).prefault('10m'),

  DOCS_ENABLED: type.toggle.default(true),

  BASIC_AUTH_ENABLED: type.toggle.default(false),
  AUTH_DELEGATE_URL: type.url.optional(),

  TOKEN_SERVICE_ENABLED: type.toggle.optional(),
  RESOURCE_SERVICE_URL: type.baseUrl.optional(),
  BACKEND_SERVICE_URL: type.baseUrl.optional(),
};

/** One set for each outside provider, as OIDC_<NAME>_ISSUER and so on. */
export const PROVIDER_SETTINGS = {
  ISSUER: type.url.regex(
    /^(https:|http:\/\/(localhost|127\.0\.0\.1|\[::1\])([:/]|$))/,
    'must be an https address, or one on this machine',
  ),
  CLIENT_ID: type.text,
  CLIENT_SECRET: type.text,
  MAX_AGE: type.duration(0).optional(),
};
