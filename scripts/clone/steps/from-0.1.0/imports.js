// Points the imports of the owner's code at where Gatehouse has each name today.
import { createRequire } from 'node:module';
import { posix, resolve } from 'node:path';

/** The clone's, since an upgrade runs from a folder that has no packages. */
export const ts = createRequire(resolve('package.json'))('typescript');

/** What the owner's code should import from, if the name is there. */
const ENTRIES = ['src/index.ts', 'src/kit/jwt/index.ts', 'src/kit/guards/index.ts'];
const TEST_SUPPORT = 'src/app/test/support.ts';

const RENAMED = new Map([
  ['Visit', 'RequestInfo'],
  ['visitOf', 'requestInfoOf'],
  ['Stores', 'Services'],
  ['requireGoodStanding', 'checkCanLogIn'],
]);

/** These have been rewritten too much to be found by their lines. */
const PLACES = {
  'src/roles.ts': ['src/app/roles.ts'],
  'src/identity.ts': ['src/app/claims.ts'],
  'src/commands/with-stores.ts': ['src/core/cli/run.ts'],
  'src/features/passwords/allowed.ts': ['src/core/auth/sign-in-methods.ts'],
  'src/features/sessions/log-in.ts': ['src/core/auth/login.ts', 'src/core/auth/sessions.ts'],
  'src/features/sessions/routes.ts': ['src/core/auth/login.ts', 'src/core/auth/logout.ts'],
};

export const parse = (text) => ts.createSourceFile('file.ts', text, ts.ScriptTarget.Latest, true);

export function nodesIn(root) {
  const nodes = [root];
  for (const node of nodes) ts.forEachChild(node, (child) => void nodes.push(child));
  return nodes;
}

/** The variables and types that this code mentions, which the `b` of `a.b` and `{ b: 1 }` is not. */
export const namesIn = (root) =>
  nodesIn(root)
    .filter(ts.isIdentifier)
    .filter((node) => {
      const { parent } = node;
      const hasKey = ts.isPropertyAccessExpression(parent) || ts.isPropertyAssignment(parent);
      return !hasKey || parent.name !== node;
    })
    .map(({ text }) => text);

/** Those of the files that have many lines in common with the text, the likeliest first. */
function mostAlike(text, paths, files) {
  const lines = text.split('\n').map((line) => line.trim());
  const telling = lines.filter((line) => line.length > 20 && !line.startsWith('import '));
  const shared = (path) => telling.filter((line) => files.get(path).includes(line)).length;
  const ranked = paths.map((path) => [path, shared(path)]).sort((a, b) => b[1] - a[1]);
  return ranked.filter(([, count]) => count > ranked[0][1] / 5).map(([path]) => path);
}

/** Where a file of 0.1.0 is today, which may be in several. */
export function placesOf(path, old, fresh) {
  if (fresh.has(path)) return [path];
  const ofItsKind = [...fresh.keys()].filter((to) => posix.extname(to) === posix.extname(path));
  return PLACES[path] ?? mostAlike(old.get(path), ofItsKind, fresh).slice(0, 3);
}

const pathOf = (specifier, importer, exists) => {
  const path = posix.join(posix.dirname(importer), specifier);
  return exists(path) ? path : path.replace(/\.js$/, '.ts');
};

const specifierOf = (path, importer) =>
  posix
    .relative(posix.dirname(importer), path)
    .replace(/^(?!\.\.\/)/, './')
    .replace(/\.ts$/, '.js');

/** Gives a function from a file to the names that it exports, each with the file that declares it. */
function exportsReader(files) {
  const known = new Map();
  return function exportsOf(path) {
    if (known.has(path)) return known.get(path);
    const names = new Map();
    known.set(path, names);
    for (const node of parse(files.get(path) ?? '').statements) {
      if (ts.isExportDeclaration(node)) {
        const from = node.moduleSpecifier?.text;
        const source = from ? exportsOf(pathOf(from, path, (to) => files.has(to))) : new Map();
        if (!node.exportClause) for (const entry of source) names.set(...entry);
        for (const { name, propertyName = name } of node.exportClause?.elements ?? [])
          names.set(name.text, source.get(propertyName.text) ?? path);
      } else if (node.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) {
        for (const { name } of node.declarationList?.declarations ?? [node])
          for (const { text } of name?.elements?.map((part) => part.name) ?? [name ?? {}])
            names.set(text, path);
      }
    }
    return names;
  };
}

/** `homes` has the new path of each file of the owner's. A name with no place joins `toDo`. */
export function importMover({ old, fresh, homes, toDo }) {
  const [oldExports, newExports] = [old, fresh].map(exportsReader);
  const modules = [...fresh.keys()].filter((path) => /(?<!\.test)\.[jt]s$/.test(path));
  const isTest = (path) => /(^|\/)test\//.test(path);

  function moduleOf(name, oldName, path) {
    if (path === 'test/support/app.ts' && newExports(TEST_SUPPORT).has(name)) return TEST_SUPPORT;
    const origin = oldExports(path).get(oldName) ?? path;
    const declaring = modules.filter(
      (to) => newExports(to).get(name) === to && isTest(to) === isTest(origin),
    );
    const [home] = declaring.length > 1 ? mostAlike(old.get(origin), declaring, fresh) : declaring;
    return home && (ENTRIES.find((entry) => newExports(entry).get(name) === home) ?? home);
  }

  /** The text of a file that moves from `from` to `to`. */
  return function moveImports(text, from, to) {
    const file = parse(text);
    const locate = (specifier) => pathOf(specifier, from, (at) => old.has(at) || homes.has(at));
    const changes = [];
    const lists = new Map();

    /** Each name joins the list of its new module, which stands where its first name did. */
    function moveNames(node, elements, path) {
      const change = { node, lists: [] };
      changes.push(change);
      for (const element of elements) {
        const { name, propertyName = name } = element;
        let newName = RENAMED.get(propertyName.text) ?? propertyName.text;
        let module = moduleOf(newName, propertyName.text, path);
        if (newName === 'createApp') {
          // Today's has none of the owner's guards unless it is given them, so this must not run.
          [newName, module] = ['createApp', 'src/app.ts'];
          toDo.push(`\`${to}\` must call \`createApp(config, app)\`: see docs/from-0.1.0.md.`);
        } else if (!module) {
          toDo.push(`\`${to}\` imports \`${newName}\`, which was in \`${path}\` and is gone.`);
        }
        const isType = ts.isTypeOnlyImportOrExportDeclaration(element);
        const verb = ts.isImportDeclaration(node) ? 'import' : 'export';
        const specifier = specifierOf(module ?? path, to);
        const key = `${verb} ${specifier}`;
        if (!lists.has(key))
          change.lists.push(lists.set(key, { verb, specifier, names: [] }).get(key));
        const alias = newName === name.text ? '' : ` as ${name.text}`;
        lists.get(key).names.push(`${isType ? 'type ' : ''}${newName}${alias}`);
      }
    }

    for (const node of nodesIn(file).filter(isRelativeSpecifier)) {
      const path = locate(node.text);
      const { importClause, exportClause } = node.parent;
      const elements = (importClause?.namedBindings ?? exportClause)?.elements;
      if (old.has(path) && elements && !importClause?.name) {
        moveNames(node.parent, elements, path);
        continue;
      }
      const place = old.has(path) ? placesOf(path, old, fresh)[0] : homes.get(path);
      const moved = place ?? path.replace('src/platform/', 'src/core/platform/');
      const specifier = specifierOf(moved, to);
      if (specifier !== node.text) changes.push({ node, text: `'${specifier}'` });
    }

    for (const { node, ...change } of changes.sort((a, b) => b.node.pos - a.node.pos)) {
      const code = change.text ?? change.lists.map(statementOf).join('\n');
      text = text.slice(0, node.getStart()) + code + text.slice(node.end + (code ? 0 : 1));
    }
    return text;
  };
}

const isRelativeSpecifier = (node) =>
  ts.isStringLiteral(node) &&
  node.text.startsWith('.') &&
  (node.parent.moduleSpecifier === node ||
    ts.isModuleDeclaration(node.parent) ||
    ts.isImportTypeNode(node.parent.parent) ||
    node.parent.expression?.kind === ts.SyntaxKind.ImportKeyword);

function statementOf({ verb, specifier, names }) {
  const areTypes = names.every((name) => name.startsWith('type '));
  const list = areTypes ? `type { ${names.map((name) => name.slice(5))} }` : `{ ${names} }`;
  return `${verb} ${list} from '${specifier}';`;
}
