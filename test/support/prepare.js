// Makes an empty, migrated database and the OpenAPI document from the source that before-all.js has
// compiled. It is a process of its own, since under --watch Jest would keep the old modules.
import { copyFileSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { describeRoutes } from '../../.cache/core/http/openapi.js';
import { migrateSqlite } from '../../.cache/core/platform/sqlite-migrations.js';
import { createApp, loadConfig } from '../../.cache/index.js';

// Another run may be reading the files, so they are written here and then moved into place.
const drafts = mkdtempSync('.cache/draft-');

await migrateSqlite(`${drafts}/migrated.db`);
copyFileSync(`${drafts}/migrated.db`, `${drafts}/scratch.db`);

const env = { DATABASE_URL: `file:${drafts}/scratch.db`, LOG_LEVEL: 'error' };
const { routes, services, close } = await createApp(loadConfig({ env, envFile: false }));
await close();
writeFileSync(`${drafts}/openapi.json`, JSON.stringify(describeRoutes(routes, services)));

for (const name of ['migrated.db', 'openapi.json'])
  renameSync(`${drafts}/${name}`, `.cache/${name}`);
rmSync(drafts, { recursive: true });
