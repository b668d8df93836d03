// Writes openapi.yaml from the routes, under the default settings. With --check, only compares.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createApp } from '../src/app.js';
import { loadConfig } from '../src/config.js';
import { toYaml } from '../src/features/docs/routes.js';
import { describeRoutes } from '../src/http/openapi.js';

const FILE = 'openapi.yaml';

const folder = mkdtempSync(join(tmpdir(), 'gatehouse-'));
const config = loadConfig({ env: { DATABASE_URL: `file:${folder}/scratch.db` }, envFile: false });
const { routes, close } = await createApp(config);
await close();
rmSync(folder, { recursive: true });

const header = '# Generated from the routes. To update it: npm run openapi\n';
const yaml = header + (await toYaml(describeRoutes(routes, config)));
if (!process.argv.includes('--check')) {
  writeFileSync(FILE, yaml);
} else if (!existsSync(FILE) || readFileSync(FILE, 'utf8') !== yaml) {
  console.error(`${FILE} does not match the routes. Run: npm run openapi`);
  process.exitCode = 1;
}
