// A user as it stands in a file.
import { z } from 'zod';
import { tidyEmail } from '../../core/auth/email-address.js';
import { IMPORTED, PREHASHED } from '../../core/auth/hasher.js';
import { Email, Name, NEEDS_LOGIN, StoredUsername } from '../../core/auth/user-schemas.js';
import type { User } from '../../core/platform/database.js';

// Up to the cost that this server would use itself: each step above doubles a login's time.
const BCRYPT = /^\$2[aby]\$(0[4-9]|1[0-6])\$[./A-Za-z0-9]{53}$/;

const PasswordHash = z
  .string()
  .trim()
  .refine(
    (hash) =>
      BCRYPT.test(hash.replace(IMPORTED, '').replace(PREHASHED, '')) && hash.lastIndexOf('{') <= 0,
    'This is not a bcrypt hash ($2a$, $2b$ or $2y$) of cost 4 to 16.',
  )
  .transform((hash) => (hash.startsWith('$') ? IMPORTED + hash : hash));

const Id = z
  .string()
  .trim()
  .regex(/^\w[\w.|@-]{0,127}$/, 'An id has up to 128 letters, digits and signs out of _ . | @ -')
  // Other systems know the user as 12, and 12.0 would be somebody else to them.
  .refine((id) => !/^\d+\.0+$/.test(id), 'Write a whole number without a decimal point.');

const roleName = (names: string[]) =>
  z
    .string()
    .transform((role) =>
      role
        .trim()
        .toUpperCase()
        .replace(/^ROLE_/, ''),
    )
    .pipe(z.enum(names, `The roles are ${names.join(', ')}.`));

const Switch = z.coerce
  .string()
  .trim()
  .pipe(
    z.stringbool({
      truthy: ['true', 't', 'yes', 'y', '1'],
      falsy: ['false', 'f', 'no', 'n', '0'],
      error: 'Write true or false.',
    }),
  );

// ISO 8601, and the ways in which databases bend it. Whether 01/02 is in January is anyone's guess.
const Moment = z.coerce
  .string()
  .transform((text) =>
    text
      .trim()
      .replace(/^(\d{4}-\d\d-\d\d)$/, '$1T00:00')
      .replace(
        /^(.{10})[ T](\d\d:\d\d)(:[\d.]+)? ?(?:UTC|Z|([+-]\d\d):?(\d\d)?)?$/,
        (_, day, time, seconds = ':00', hours = '+00', minutes = '00') =>
          `${day}T${time}${seconds}${hours}:${minutes}`,
      ),
  )
  .pipe(
    z.iso.datetime({ offset: true, error: 'Write a date as 2030-01-31 or 2030-01-31T12:00:00Z.' }),
  )
  .transform((text) => new Date(text));

export const userRecord = (roles: string[]) =>
  z
    .object({
      id: z
        .union([z.string(), z.int()], 'An id is text or a whole number.')
        .transform(String)
        .pipe(Id)
        .optional(),
      email: Email.optional(),
      username: StoredUsername.optional(),
      name: Name.optional(),
      role: roleName(roles).default('USER'),
      passwordHash: PasswordHash.optional(),
      emailVerified: Switch.default(false),
      disabled: Switch.default(false),
      createdAt: Moment.optional(),
    })
    .refine(...NEEDS_LOGIN)
    // A row with an id is an account that exists elsewhere, and keeps the spelling that it has there.
    .overwrite((user) =>
      user.email && !user.id ? { ...user, email: tidyEmail(user.email) } : user,
    );

export type UserRecord = z.output<ReturnType<typeof userRecord>>;

export const FIELDS = userRecord(['USER']).keyof().options;

const plain = (heading: string): string => heading.toLowerCase().replace(/[\s_-]/g, '');
const BY_HEADING = new Map(FIELDS.map((field) => [plain(field), field]));

/** The field that a heading means, whatever its case, spaces and underscores. */
export const fieldOf = (heading: string): string | undefined => BY_HEADING.get(plain(heading));

export const recordOf = (user: User): Record<string, unknown> => ({
  ...Object.fromEntries(FIELDS.map((field) => [field, user[field]])),
  passwordHash: user.passwordHash?.replace(IMPORTED, '') ?? null,
  createdAt: user.createdAt.toISOString(),
});
