import { readdirSync, readFileSync } from 'node:fs';

/** The files of the schema. The models are written once, and this gives them another provider. */
export const readSchema = (provider = 'sqlite') =>
  readdirSync('src', { recursive: true })
    .filter((name) => name.endsWith('.prisma'))
    .sort()
    .map((path) => ({
      path,
      content: readFileSync(`src/${path}`, 'utf8').replace(
        'provider = "sqlite"',
        `provider = "${provider}"`,
      ),
    }));

export const joined = (files) => files.map(({ content }) => content).join('\n');
