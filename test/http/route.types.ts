// Checked by the compiler and never run: each line that expects an error must have one.
import { z } from 'zod';
import { allow, anyToken, authorize, type Rule } from '../../src/core/http/access.js';
import { get, post } from '../../src/core/http/route.js';

const summary = '';
declare const withBook: Rule<{ book: { title: string } }>;

// @ts-expect-error access has no default
get('/a', { summary }, () => {});

// @ts-expect-error a public route has no caller
get('/a', { summary, access: 'public' }, ({ caller }) => caller);

// @ts-expect-error a misspelt permission
allow('resource.raed');

// @ts-expect-error a misspelt role
authorize('ADMN');

// @ts-expect-error a rule that names nothing
allow();

// @ts-expect-error the answer is not what the route returns
get('/a', { summary, access: anyToken, returns: z.object({ id: z.string() }) }, () => ({ id: 1 }));

// @ts-expect-error the body has no such field
post('/a', { summary, access: anyToken, body: z.object({ a: z.string() }) }, ({ body }) => body.b);

// @ts-expect-error the path has no such parameter
get('/a/:id', { summary, access: anyToken }, ({ params }) => params.slug);

get(
  '/a/:id/b/:slug',
  { summary, access: withBook, returns: z.string() },
  ({ caller, params, book }) => caller.sub.concat(params.id, params.slug, book.title),
);
