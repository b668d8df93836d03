import Sqlite from 'better-sqlite3';
import { readMigrations } from '../../src/core/platform/migrations.js';

const ADD_USER = `INSERT INTO User (id, role, createdAt, updatedAt) VALUES ('jo', 'USER', 0, 0)`;

// This rule is Gatehouse's own, and so is not in `npm test`: an owner may rebuild User.
// A migration that rebuilds User keeps only the columns that its author knew of.
test('a column that an owner added to User keeps its value through every later migration', () => {
  const [first, ...later] = readMigrations();
  const db = new Sqlite(':memory:');
  db.exec(first.sql);
  db.exec(`${ADD_USER}; ALTER TABLE User ADD COLUMN ownersColumn TEXT`);
  db.exec(`UPDATE User SET ownersColumn = 'kept'`);
  for (const migration of later) db.exec(migration.sql);
  expect(db.prepare('SELECT id, ownersColumn FROM User').all()).toEqual([
    { id: 'jo', ownersColumn: 'kept' },
  ]);
});
