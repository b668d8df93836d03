import { codeOf, messageOf } from '../errors.js';

// Prisma's codes for a server out of reach, a full pool, a transaction out of time and a deadlock.
const CODES = /^(P10\d\d|P202[48]|P203[47]|SQLITE_CANTOPEN)$/;

const SQLITE = /SocketTimeout|disk is full|disk I\/O error|readonly database/;

const POSTGRESQL = new RegExp(
  [
    'Connection terminated|timeout exceeded when trying to connect|Query read timeout|is not queryable',
    'terminating connection|the database system is|No space left on device|read-only transaction',
    'deadlock detected|TransactionWriteConflict|DatabaseNotReachable|ConnectionClosed',
  ].join('|'),
);

/** Whether the database is locked, full or out of reach, as opposed to the query being wrong. */
export function isOutage(error: unknown): boolean {
  const [code, message] = [codeOf(error), messageOf(error)];
  const isNetwork = /^E[A-Z_]+$/.test(code) && String(Object(error).name).startsWith('Prisma');
  return isNetwork || CODES.test(code) || SQLITE.test(message) || POSTGRESQL.test(message);
}
