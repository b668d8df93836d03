import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { readMigrations } from '../../src/core/platform/migrations.js';
import { fromSource, launch } from './process.js';
import { scratchFolder } from './scratch.js';

/** A git repository with only a made-up schema and its migrations, for the scripts to work on. */
export function schemaProject() {
  const cwd = scratchFolder();
  const git = (...args) =>
    execFileSync('git', ['-c', 'user.name=Jo', '-c', 'user.email=jo@example.com', ...args], {
      cwd,
      stdio: 'pipe',
    });
  git('init');
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'), 'junction');

  function write(path, text) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), text);
  }
  const schemaOf = (provider, models) =>
    `datasource db {\nprovider = "${provider}"\n}\n${models}\n`;
  const run = (script, ...args) =>
    launch([...fromSource(`scripts/${script}.js`), ...args], { cwd }).exited;

  return {
    run,
    setModels: (models) => write('src/schema.prisma', schemaOf('sqlite', models)),
    setSnapshot: (models) =>
      write('prisma/migrations-postgresql/schema.snapshot', schemaOf('postgresql', models)),
    addMigration(name, sqlite, postgresql = sqlite) {
      write(`prisma/migrations/${name}/migration.sql`, sqlite);
      write(`prisma/migrations-postgresql/${name}/migration.sql`, postgresql);
    },
    migrations: (folder) => readMigrations(join(cwd, 'prisma', folder)),
    commit() {
      git('add', 'src', 'prisma');
      git('commit', '--no-gpg-sign', '--no-verify', '--message', 'Work');
    },
    reconcile: () => run('reconcile-migrations', '--base', 'HEAD'),
  };
}
