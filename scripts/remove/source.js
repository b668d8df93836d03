import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

/**
 * The source without its imports of files that are gone, without the declarations of `names`, and
 * without the statements and list items that used any of those.
 */
export function pruneSource(text, path, names) {
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
  const found = (node) => (isGone(node, path, names) ? node : ts.forEachChild(node, found));
  let node = found(file);
  if (!node) return text;
  while (!standsAlone(node)) node = node.parent;
  return pruneSource(cut(text, node), path, [...names, ...declaredBy(node)]);
}

function isGone(node, path, names) {
  if (ts.isIdentifier(node)) {
    const isMember = ts.isPropertyAccessExpression(node.parent) && node.parent.name === node;
    return names.includes(node.text) && !isMember;
  }
  const from = node.moduleSpecifier?.text;
  if (!from?.startsWith('.')) return false;
  return ![from, from.replace(/\.js$/, '.ts')].some((to) => existsSync(join(dirname(path), to)));
}

const isPreferred = (node) =>
  node.parent.operatorToken?.kind === ts.SyntaxKind.QuestionQuestionToken &&
  node.parent.left === node;

/** Whether what is around it still makes sense without it. */
function standsAlone(node) {
  const { parent } = node;
  // `tagged('Name', [route])` goes as a whole.
  if (ts.isArrayLiteralExpression(parent))
    return parent.elements.length > 1 || !ts.isCallExpression(parent.parent);
  return (
    ts.isSourceFile(parent) ||
    ts.isBlock(parent) ||
    ts.isNamedImports(parent) ||
    ts.isObjectLiteralExpression(parent) ||
    ts.isIntersectionTypeNode(parent) ||
    isPreferred(node)
  );
}

function declaredBy(node) {
  const declarations = node.importClause?.namedBindings?.elements ??
    node.declarationList?.declarations ?? [node];
  return declarations.flatMap(({ name }) => name?.text ?? []);
}

/** Takes its comment, its separator and its line with it. */
function cut(text, node) {
  const start = ts.getLeadingCommentRanges(text, node.pos)?.[0].pos ?? node.getStart();
  const before = text.slice(0, start).replace(/&\s*$/, '');
  return before + text.slice(node.end).replace(/^ *(,|\?\?)? *\n?/, '');
}
