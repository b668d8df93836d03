// Carries the owner's edits of the files that 0.1.0 told them to edit. Each function gets the file
// `before` and `after` them, changes the new `files`, and says whether it has carried everything.
import { namesIn, nodesIn, parse, ts } from './imports.js';

export const CARRIERS = {
  'src/app.ts': carryRoutes,
  'src/roles.ts': carryRoles,
  'src/identity.ts': carryClaims,
  'README.md': ({ path, after, files }) => files.set(path, after),
};

const ROUTES = 'src/app/routes.ts';

/** The code without its comments, its layout and the nodes in `without`, for comparing. */
function codeOf(node, without = []) {
  if (without.includes(node) || ts.isJSDoc(node) || node.kind === ts.SyntaxKind.CommaToken)
    return '';
  if (ts.isToken(node)) return `${node.getText()} `;
  return node.getChildren().reduce((code, child) => code + codeOf(child, without), '');
}

const addedTo = (before, after) =>
  after.filter((node) => !before.some((old) => codeOf(old) === codeOf(node)));

const declaredBy = (statement) =>
  (statement.declarationList?.declarations ?? [statement]).flatMap(({ name }) =>
    name ? namesIn(name) : [],
  );

const statementOf = (file, name) => file.statements.find((node) => declaredBy(node).includes(name));
const importsOf = (file) => file.statements.filter(ts.isImportDeclaration);
const textOf = (nodes) => nodes.map((node) => node.getFullText()).join('');

/** Each name that the file imports, with a statement that imports it alone. */
function bindingsOf(file) {
  const bindings = importsOf(file).flatMap(({ importClause: clause, moduleSpecifier }) => {
    const from = moduleSpecifier.getText();
    if (!clause) return [[from, `import ${from};`]];
    const start = clause.isTypeOnly ? 'import type' : 'import';
    const { name, namedBindings: named } = clause;
    return [
      ...(name ? [[name, name.text]] : []),
      ...(named?.name ? [[named.name, named.getText()]] : []),
      ...(named?.elements ?? []).map((element) => [element.name, `{ ${element.getText()} }`]),
    ].map(([{ text }, what]) => [text, `${start} ${what} from ${from};`]);
  });
  return new Map(bindings);
}

/** The code, below those of the imports that it uses. */
function withImports(code, bindings) {
  const used = namesIn(parse(code));
  const needed = [...bindings].filter(([name]) => used.includes(name) || /^['"]/.test(name));
  return `${needed.map(([, statement]) => statement).join('\n')}\n\n${code}`;
}

/** The three places of src/app.ts that the owner adds to. */
function partsOf(text) {
  const file = parse(text);
  const list = statementOf(file, 'routesOf')?.declarationList?.declarations[0].initializer?.body;
  const body = [...(statementOf(file, 'createApp')?.body?.statements ?? [])];
  const wall = body.findIndex((node) => node.getText().startsWith('app.use(readJsonAround(wall('));
  return {
    file,
    helpers: file.statements.filter((node) => !ts.isImportDeclaration(node)),
    entries: [...(list?.elements ?? [])],
    plain: wall < 0 ? [] : body.slice(wall + 1, -1),
    locals: body.slice(0, wall).flatMap(declaredBy),
  };
}

function carryRoutes({ before, after, path, files, moveImports }) {
  const [old, ours] = [before, after].map(partsOf);
  const [oldBindings, bindings] = [old.file, ours.file].map(bindingsOf);

  // What names Gatehouse's own routes or the inside of createApp means nothing in another file.
  const oldNames = old.helpers.flatMap(declaredBy);
  const builtIn = [...oldBindings.keys()].filter((name) => /[a-z]Routes?$/.test(name));
  const leftBehind = [...builtIn, ...oldNames, ...ours.locals, 'options'].filter(
    (name) => name !== 'app' && name !== 'services',
  );
  const canMove = (node) => !namesIn(node).some((name) => leftBehind.includes(name));

  const entries = addedTo(old.entries, ours.entries).filter(canMove);
  const helpers = ours.helpers.filter(
    (node) => !declaredBy(node).some((name) => oldNames.includes(name)) && canMove(node),
  );
  // All or none, since any of them may guard those after it.
  const plain = ours.plain.every((node) => canMove(node) && !awaits(node)) ? ours.plain : [];

  const usesConfig = plain.flatMap(namesIn).includes('config');
  const mount = `
    /** Plain Express, behind the wall. */
    export function mount(app: Express, services: Services): void {
      ${usesConfig ? 'const { config } = services;' : ''}
      app.use(jsonParser(MAX_BODY_BYTES));${textOf(plain).replace(/\n.*Plain Express goes here.*/, '')}
    }`;
  const code = `${textOf(helpers)}

    /** Your routes. Write each group in a file of its own, and list it here. */
    export const routes = (services: Services): Entry[] => [${entries.map((node) => node.getFullText())}
    ];
    ${plain.length > 0 ? mount : ''}`;
  let text = moveImports(withImports(code, bindings), path, ROUTES);
  if (plain.length > 0) {
    text = `import { jsonParser, MAX_BODY_BYTES } from '../core/http/body.js';\n${text}`;
    const declaration = files.get('src/app/index.ts').replace('{ routes }', '{ mount, routes }');
    files.set('src/app/index.ts', declaration.replace(/^ {2}routes,\n/m, '$&  mount,\n'));
  }
  files.set(ROUTES, text);

  const carried = [...importsOf(ours.file), ...helpers, ...entries, ...plain];
  return (
    [...oldBindings].every(([name, statement]) => bindings.get(name) === statement) &&
    codeOf(ours.file, carried) === codeOf(old.file, importsOf(old.file))
  );
}

const awaits = (statement) =>
  nodesIn(statement).some(
    (node) =>
      ts.isAwaitExpression(node) &&
      ts.findAncestor(node, ts.isFunctionLike) === ts.findAncestor(statement, ts.isFunctionLike),
  );

async function carryRoles({ before, after, files }) {
  const [old, ours] = [before, after].map(parse);
  if (importsOf(ours).length > 0) return false;
  const code = ts.transpile(after, { module: 'esnext', target: 'es2022' });
  const { PERMISSIONS, ROLES } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  if (!PERMISSIONS || !ROLES?.ADMIN) return false;

  const { ADMIN, ...others } = ROLES;
  const granted = Object.values(others).flat();
  const table = { ...ROLES, ADMIN: ADMIN.filter((name) => !granted.includes(name)) };
  const text = JSON.stringify(table).replace('{', '{\n');
  const path = 'src/app/roles.ts';
  files.set(
    path,
    files.get(path).replace(/(?<=roles = )\{.*\}/s, () => text),
  );

  const rest = (file) =>
    codeOf(file, [statementOf(file, 'PERMISSIONS'), statementOf(file, 'ROLES')]);
  // ADMIN gets every permission today, which is more than before if it lacked one.
  return PERMISSIONS.every((name) => ADMIN.includes(name)) && rest(old) === rest(ours);
}

function carryClaims({ after, path, files, moveImports }) {
  const file = parse(after);
  const dropped = [...importsOf(file), statementOf(file, 'ExtraClaims')];
  const code = textOf(file.statements.filter((node) => !dropped.includes(node)));
  const bindings = bindingsOf(file);
  bindings.set('ExtraClaims', "import type { ExtraClaims } from './identity.js';");
  const home = 'src/app/claims.ts';
  files.set(home, `${moveImports(withImports(code, bindings), path, home)}\n`);
  return true;
}

const BLOCK = /^(?:\/\/.*\n)*(\w+) (\w+) \{\n([^]*?)^\}/gm;

/** Each model or enum of a .prisma file by its name, with its lines, however they were aligned. */
const blocksOf = (text) =>
  new Map(
    [...text.matchAll(BLOCK)].map(([whole, , name, body]) => [
      name,
      { whole, lines: body.split('\n').flatMap((line) => line.match(/\S+/g)?.join(' ') ?? []) },
    ]),
  );

/** New models go to the owner's file, and new fields to their model, in User to the owner's block. */
export function carryModels({ before, after, files, goneModels }) {
  const [old, ours] = [before, after].map(blocksOf);
  const nameOf = (line) => /^\w+/.exec(line)?.[0] ?? line;
  let isComplete = [...old.keys()].every((name) => ours.has(name));

  for (const [name, { whole, lines }] of ours) {
    if (!old.has(name)) {
      files.set('src/app/models.prisma', `${files.get('src/app/models.prisma')}\n${whole}\n`);
      continue;
    }
    const oldLines = old.get(name).lines;
    const isDispensable = (line) =>
      line.startsWith('//') || goneModels.includes(/^\w+ (\w+)/.exec(line)?.[1]);
    isComplete &&= oldLines.every((line) => lines.includes(line) || isDispensable(line));

    const added = lines.filter((line) => !oldLines.map(nameOf).includes(nameOf(line)));
    if (added.length === 0) continue;
    const start =
      name === 'User' ? /^ +\/\/ Your columns.*\n/m : new RegExp(`^model ${name} \\{\n`, 'm');
    const [path, text] =
      [...files].find(([at, it]) => at.endsWith('.prisma') && start.test(it)) ?? [];
    const fields = added.map((line) => `  ${line}\n`).join('');
    if (path)
      files.set(
        path,
        text.replace(start, (line) => line + fields),
      );
    else isComplete = false;
  }
  return isComplete;
}
