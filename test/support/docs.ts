import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compiled } from './process.js';
import { scratchFolder } from './scratch.js';

/** The code blocks of a page that are in this language, or the one that holds `text`. */
export const blocksOf = (page, language) =>
  [
    ...readFileSync(page, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms')),
  ].map(([, code]) => code);

export const blockWith = (page, language, text) =>
  blocksOf(page, language).find((code) => code.includes(text));

/** Someone else's project, with express and with this source as the package `gatehouse`. */
export function projectWith(files) {
  const folder = scratchFolder();
  const gatehouse = join(folder, 'node_modules/gatehouse');
  mkdirSync(gatehouse, { recursive: true });
  symlinkSync(resolve('node_modules/express'), join(folder, 'node_modules/express'), 'junction');
  const entries = { '.': 'index', './jwt': 'kit/jwt/index', './guards': 'kit/guards/index' };
  const exports = Object.fromEntries(Object.keys(entries).map((entry, i) => [entry, `./${i}.js`]));
  Object.values(entries).forEach((file, i) =>
    writeFileSync(join(gatehouse, `${i}.js`), `export * from '${pathToFileURL(compiled(file))}';`),
  );
  writeFileSync(join(gatehouse, 'package.json'), JSON.stringify({ type: 'module', exports }));
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}
