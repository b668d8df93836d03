import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { launch } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const PRINTS_ITS_SETTINGS = `import { readFileSync } from 'node:fs';
console.log('started with', readFileSync('.env', 'utf8'));`;

test('the development server restarts each time that .env is saved', async () => {
  const cwd = scratchFolder();
  mkdirSync(join(cwd, 'src'));
  writeFileSync(join(cwd, 'src/main.ts'), PRINTS_ITS_SETTINGS);
  writeFileSync(join(cwd, '.env'), 'PORT=1');
  const dev = launch([resolve('scripts/dev.js')], { cwd });
  try {
    await dev.printed(/started with PORT=1/);

    // As many editors save: into a new file, which then takes the name.
    writeFileSync(join(cwd, 'saved'), 'PORT=2');
    renameSync(join(cwd, 'saved'), join(cwd, '.env'));
    await dev.printed(/started with PORT=2/);

    writeFileSync(join(cwd, '.env'), 'PORT=3');
    await dev.printed(/started with PORT=3/);
  } finally {
    await dev.kill('SIGTERM');
  }
}, 120_000);
