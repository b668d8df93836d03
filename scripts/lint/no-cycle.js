// A rule for ESLint: no file imports itself by way of others. Unlike import-x/no-cycle, it counts
// the imports of types too, since a reader has to follow those just the same.
import { readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const known = new Map();

/** The source file that `name` means in `importer`. A package is none, and nor is generated code. */
function fileOf(name, importer) {
  if (!name.startsWith('.') || name.includes('/generated/')) return undefined;
  const path = resolve(dirname(importer), name);
  return [path.replace(/\.js$/, '.ts'), path].find((file) =>
    statSync(file, { throwIfNoEntry: false })?.isFile(),
  );
}

/** What an `import`, an `export … from` or an `import()` names. */
function specifierOf(node) {
  const isCall = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
  return isCall ? node.arguments[0] : node.moduleSpecifier;
}

function importsIn(text, importer) {
  const source = ts.createSourceFile(importer, text, ts.ScriptTarget.Latest);
  const imports = [];
  function visit(node) {
    const name = specifierOf(node);
    const file = name && ts.isStringLiteralLike(name) && fileOf(name.text, importer);
    if (file) imports.push({ file, pos: name.getStart(source) });
    ts.forEachChild(node, visit);
  }
  visit(source);
  return imports;
}

function importsOf(file) {
  // An editor keeps the linter running while files change.
  const version = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (version === undefined) return [];
  if (known.get(file)?.version !== version)
    known.set(file, { version, imports: importsIn(readFileSync(file, 'utf8'), file) });
  return known.get(file).imports;
}

/** The shortest chain of imports from one file to another, if there is one. */
function chainBetween(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [current, chain] of chains) {
    if (current === goal) return chain;
    for (const { file } of importsOf(current))
      if (!chains.has(file)) chains.set(file, [...chain, file]);
  }
}

export const noCycle = {
  meta: { type: 'problem', messages: { cycle: 'These import each other in a circle: {{chain}}' } },
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      for (const { file, pos } of importsIn(sourceCode.text, filename)) {
        const back = chainBetween(file, filename);
        if (!back) continue;
        const chain = [filename, ...back].map((path) => relative(cwd, path)).join(' → ');
        report({ loc: sourceCode.getLocFromIndex(pos), messageId: 'cycle', data: { chain } });
      }
    },
  }),
};
