import { audit } from '../../core/auth/audit.js';
import { emailKey, spellingsOf } from '../../core/auth/email-address.js';
import { userFieldsOf } from '../../core/auth/user-fields.js';
import { fieldErrors } from '../../core/http/mount.js';
import { lock, type Transaction } from '../../core/platform/database.js';
import type { Services } from '../../core/services.js';
import { SetupError } from '../../kit/errors.js';
import type { Cell, Format, Row } from './format.js';
import { insertUsers } from './insert.js';
import { fieldFinder, headingsOf, userRecord, type UserRecord } from './record.js';

// Larger batches take more memory, and save little time.
const BATCH = 100;
const MAX_TRANSACTION_MS = 3_600_000;
const UNIQUE = ['id', 'email', 'username'] as const;

type Complain = (line: number, cause: string) => void;
type Entry = { line: number; user: UserRecord };

export interface ImportOptions {
  dryRun: boolean;
  onProgress(step: string, done: number, total?: number): void;
}

/** All or nothing. It names every bad row, and never overwrites a user. */
export async function importUsers(
  services: Services,
  format: Format,
  text: string,
  { dryRun, onProgress }: ImportOptions,
) {
  const problems: [line: number, cause: string][] = [];
  const complain: Complain = (line, cause) => problems.push([line, cause]);
  const ignored = new Set<string>();
  const entries: Entry[] = [];
  const layout = layoutOf(services);

  format.read(text, (row) => {
    const user = parseRow(row, layout, ignored, complain);
    if (user && entries.push({ line: row.line, user }) % BATCH === 0)
      onProgress('Reading', entries.length);
  });
  findRepeats(entries, complain);
  await inBatches(
    entries,
    (batch) => findTaken(services.db, batch, complain),
    (done) => onProgress('Checking', done, entries.length),
  );

  if (problems.length > 0) {
    const lines = problems
      .sort(([a], [b]) => a - b)
      .map(([line, cause]) => `  line ${line}: ${cause}`);
    throw new SetupError(`Nothing was imported:\n${lines.join('\n')}`);
  }
  if (!dryRun)
    await store(services, entries, (done) => onProgress('Storing', done, entries.length));
  return { imported: dryRun ? 0 : entries.length, valid: entries.length, ignored: [...ignored] };
}

const looksLikePassword = ([heading, value]: Cell): boolean =>
  typeof value === 'string' &&
  (/(password|passwd|pwd|hash|digest)$/i.test(heading.trim()) || /\$2[aby]\$\d\d\$/.test(value));

/** What a row may hold in this app. */
function layoutOf(services: Services) {
  const fields = userFieldsOf(services);
  return {
    schema: userRecord(services.roles.names, fields),
    fieldOf: fieldFinder(headingsOf(fields)),
    nullable: fields.filter(({ column }) => column.isNullable).map(({ name }) => name),
  };
}

function parseRow(
  { line, cells = [], problem }: Row,
  { schema, fieldOf, nullable }: ReturnType<typeof layoutOf>,
  ignored: Set<string>,
  complain: Complain,
): UserRecord | undefined {
  if (problem) return void complain(line, problem);
  const fields: Record<string, unknown> = {};
  const unknown: Cell[] = [];
  for (const [heading, value] of cells) {
    const field = fieldOf(heading);
    const isEmpty = value === null || (typeof value === 'string' && !value.trim());
    // An empty cell is no reason to take the default: the user may have cleared the field.
    if (isEmpty && field && nullable.includes(field)) fields[field] ??= null;
    if (isEmpty) continue;
    if (!field) unknown.push([heading, value]);
    else if (field in fields) return void complain(line, `${field}: This is given twice.`);
    else fields[field] = value;
  }
  // Passing over this one would quietly lock everybody out.
  const password = unknown.find(looksLikePassword);
  if (password && !fields.passwordHash)
    return void complain(line, `${password[0]}: If this is a bcrypt hash, name it passwordHash.`);
  unknown.forEach(([heading]) => ignored.add(heading));

  const { data, error } = schema.safeParse(fields);
  for (const { path, message } of error ? fieldErrors(error) : [])
    complain(line, `${path}: ${message}`);
  return data;
}

function findRepeats(entries: Entry[], complain: Complain): void {
  for (const field of UNIQUE) {
    const earlier = new Map<string, Entry[]>();
    for (const entry of entries) {
      const value = entry.user[field];
      if (!value) continue;
      const key = field === 'email' ? emailKey(value) : value;
      const alike = earlier.get(key) ?? [];
      // An export may hold two accounts, each with its id, that have spellings of one address.
      const first = alike.find(({ user }) => user[field] === value || !user.id || !entry.user.id);
      if (first) complain(entry.line, `${field}: The same as in line ${first.line}.`);
      else earlier.set(key, [...alike, entry]);
    }
  }
}

function valuesOf({ user }: Entry, field: (typeof UNIQUE)[number]): string[] {
  const value = user[field];
  if (!value) return [];
  return field === 'email' ? spellingsOf(value) : [value];
}

async function findTaken(db: Transaction, batch: Entry[], complain: Complain): Promise<void> {
  for (const field of UNIQUE) {
    const values = batch.flatMap((entry) => valuesOf(entry, field));
    const stored = await db.user.findMany({ where: { [field]: { in: values } } });
    const taken = new Set<unknown>(stored.map((user) => user[field]));
    for (const entry of batch) {
      if (valuesOf(entry, field).some((value) => taken.has(value)))
        complain(entry.line, `${field}: A stored user has this already.`);
    }
  }
}

function takenMeanwhile(): never {
  throw new SetupError('Nothing was imported: a user was taken meanwhile. Try again to see which.');
}

function store(
  services: Services,
  entries: Entry[],
  onProgress: (done: number) => void,
): Promise<void> {
  const now = services.clock();
  async function insert(tx: Transaction, batch: Entry[]): Promise<void> {
    const users = batch.map(({ user }) => user);
    // The indexes still decide, against someone who registered since the check.
    if ((await insertUsers(services, tx, users, now)) < users.length) takenMeanwhile();
  }
  return services.db.$transaction(
    async (tx) => {
      // No index sees an address that was registered in another spelling, so those are checked again.
      const ambiguous = entries.filter((entry) => valuesOf(entry, 'email').length > 1);
      if (ambiguous.length > 0) await lock(tx, 'email-spellings');
      await inBatches(ambiguous, (batch) => findTaken(tx, batch, takenMeanwhile));
      await inBatches(entries, (batch) => insert(tx, batch), onProgress);
      await audit(services, 'users_imported', {}, null, tx);
    },
    { timeout: MAX_TRANSACTION_MS },
  );
}

async function inBatches(
  entries: Entry[],
  work: (batch: Entry[]) => Promise<unknown>,
  onProgress?: (done: number) => void,
): Promise<void> {
  for (let start = 0; start < entries.length; start += BATCH) {
    await work(entries.slice(start, start + BATCH));
    onProgress?.(Math.min(start + BATCH, entries.length));
  }
}
