// Follows the tutorial and the README from their own code blocks, in a clone of what is committed.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import * as gatehouse from '../../src/index.js';
import { PASSWORD } from '../support/client.js';
import { blocksOf, blockWith } from '../support/docs.js';
import { fromSource, serve } from '../support/process.js';
import { scratchFolder } from '../support/scratch.js';

const MINUTES = 60_000;

/** Runs lines of shell with none of the developer's settings, and returns what they printed. */
function run(script, cwd, input = '') {
  const { PATH, HOME } = process.env;
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], {
    cwd,
    input,
    env: { PATH, HOME },
    encoding: 'utf8',
    timeout: 5 * MINUTES,
  });
  if (status !== 0) throw new Error(`${script}\nended with ${status}:\n${stdout}${stderr}`);
  return stdout + stderr;
}

/** It borrows this checkout's packages, so that nothing is installed or compiled. */
function freshClone() {
  const clone = scratchFolder();
  run(`git clone "${resolve()}" .`, clone);
  symlinkSync(resolve('node_modules'), join(clone, 'node_modules'), 'junction');
  return clone;
}

/** Each code block, with the file that the sentence before it ends on. */
const stepsOf = (page) =>
  [...readFileSync(page, 'utf8').matchAll(/(?:`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```$/gms)].map(
    ([, file, language, code]) => ({ file, language, code }),
  );

/** Takes a diff that adds lines around one which is there already, however that one is aligned. */
function withDiff(text, diff) {
  const squeezed = (line) => line.trim().replace(/ +/g, ' ');
  const changes = diff.trimEnd().split('\n');
  const anchor = squeezed(changes.find((line) => line.startsWith(' ')));
  const lines = text.split('\n');
  expect(lines.map(squeezed).filter((line) => line === anchor)).toEqual([anchor]);
  return lines
    .flatMap((line) =>
      squeezed(line) === anchor ? changes.map((change) => change.slice(1)) : line,
    )
    .join('\n');
}

/** The examples that the docs only run, as a source file for the type checker. */
const examples = () => `
  import type { Express } from 'express';
  import { z } from 'zod';
  import { ${Object.keys(gatehouse)}, type Services } from './index.js';

  export function examples(app: Express, services: Services, { db }: Services) {
    ${['README.md', 'docs/authorization.md'].flatMap((page) => blocksOf(page, 'ts')).join('\n')}
  }`;

test(
  'the tutorial works word for word, and its result and the examples type-check',
  () => {
    const clone = freshClone();
    writeFileSync(join(clone, 'src/doc-examples.ts'), examples());

    let output = '';
    for (const { file, language, code } of stepsOf('docs/tutorial.md')) {
      if (language === 'sh') {
        output += run(code, clone);
        continue;
      }
      const path = join(clone, file);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, language === 'diff' ? withDiff(readFileSync(path, 'utf8'), code) : code);
    }

    const [, migration] = /Wrote (\S+)/.exec(output);
    expect(readFileSync(join(clone, migration), 'utf8')).toContain('CREATE TABLE "Bookmark"');
    expect(output).toMatch(/Test Suites: 2 passed, 2 total/);
    expect(readFileSync(join(clone, 'openapi.yaml'), 'utf8')).toContain('/bookmarks/{id}');
    // The tutorial's own last step is the type check.
    expect(blocksOf('docs/tutorial.md', 'sh').at(-1)).toMatch(/^npx tsc$/m);
  },
  10 * MINUTES,
);

test(
  "the README's lines register, log in, call, and make an admin",
  async () => {
    const clone = freshClone();
    run('node scripts/setup.js --env', clone);
    const server = await serve({ cwd: clone, main: fromSource(join(clone, 'src/main.ts')) });

    const curl = blockWith('README.md', 'sh', 'curl').replaceAll('localhost:8080', server.url);
    expect(run(curl, clone)).toMatch(/^(.*"email":"ada@example\.com".*"role":"USER"){2}/);

    run(blockWith('README.md', 'sh', 'user create'), clone, PASSWORD);
    const credentials = { email: 'admin@example.com', password: PASSWORD };
    const { body } = await server.post('/auth/login', credentials).expect(200);
    await server.as(body.accessToken).get('/admin').expect(200);
  },
  5 * MINUTES,
);
