import { defineConfig } from 'prisma/config';

// For Prisma's own command line. The app reads its settings in src/core/config/.
export default defineConfig({
  schema: 'src',
  migrations: { path: 'prisma/migrations' },
  datasource: { url: process.env.DATABASE_URL || 'file:./data/gatehouse.db' },
});
