import type { Request } from 'express';

const IS_BEFORE_NODE_24 = parseInt(process.versions.node) < 24;

/**
 * Express swaps the prototype of each request. V8 then copies the request's whole layout for every
 * property that is added, `caller` too, unless a deletion has turned it into a hash table.
 * Only speed depends on this, and on Node 24 it would cost some. See docs/performance.md.
 */
export function makeCheapToExtend(req: Request): void {
  if (!IS_BEFORE_NODE_24) return;
  const { url } = req;
  Reflect.deleteProperty(req, 'url');
  req.url = url;
}
