// Writes the files that follow from the source. With --check, it only compares them.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { app } from '../src/app/index.js';
import { toYaml } from '../src/core/http/docs/docs.js';
import { describeRoutes } from '../src/core/http/openapi.js';
import { createApp, loadConfig } from '../src/index.js';

/** The routes, under the default settings. */
async function openApi() {
  const folder = mkdtempSync(join(tmpdir(), 'gatehouse-'));
  const env = { DATABASE_URL: `file:${folder}/scratch.db` };
  // Only what it takes to start, so that a setting which the owner demands need not be set.
  const uses = ['DATABASE_URL', 'JWT_SECRET', 'ENCRYPTION_KEY'];
  const config = loadConfig({ env, envFile: false, uses }, app);
  const { routes, services, close } = await createApp(config, app);
  await close();
  rmSync(folder, { recursive: true });
  const header = '# Generated from the routes. To update it: npm run generate\n';
  return header + (await toYaml(describeRoutes(routes, services)));
}

/** The example.env of the core, of each feature and of the app. */
function envExample() {
  const features = readdirSync('src/features').map((name) => `features/${name}`);
  return ['core/config', ...features.sort(), 'app']
    .map((folder) => `src/${folder}/example.env`)
    .filter(existsSync)
    .map((path) => readFileSync(path, 'utf8'))
    .join('\n');
}

const files = { 'openapi.yaml': await openApi(), '.env.example': envExample() };
for (const [path, content] of Object.entries(files)) {
  if (!process.argv.includes('--check')) {
    writeFileSync(path, content);
  } else if (!existsSync(path) || readFileSync(path, 'utf8') !== content) {
    console.error(`${path} does not match the source. Run: npm run generate`);
    process.exitCode = 1;
  }
}
