import { ACCESS } from './access-table.js';

export const nameOf = ({ method, path }) => `${method.toUpperCase()} ${path}`;
export const pathOf = ({ path }, id = 'none', slug = 'none') =>
  path.replace(':slug', slug).replace(/:\w+/g, id);
export const listedUnder = (levels) =>
  [...ACCESS.keys()].filter((name) => levels.includes(ACCESS.get(name))).sort();

const isStopped = ({ body }) =>
  /^(jw[st]_|access_denied|user_does_not_exist)/.test(body.reason ?? '');

/** The routes whose access a fresh caller of this kind gets past. */
export async function walkRoutes(app, callerOf) {
  const reached = [];
  let caller;
  for (const route of app.routes) {
    caller ??= await callerOf(app);
    const response = await caller[route.method](pathOf(route));
    expect([nameOf(route), response.status < 500]).toEqual([nameOf(route), true]);
    if (!isStopped(response)) reached.push(nameOf(route));
    if (/logout|admin\/sessions/.test(route.path)) caller = undefined;
  }
  return reached.sort();
}

/** Tries every route on the ids of a victim's things. None may show them, and none may change them. */
export async function expectUntouched(app, victim, ids, intruderOf, slug) {
  const reads = app.routes.filter(
    ({ method, path }) => method === 'get' && ACCESS.get(`GET ${path}`) !== 'public',
  );
  const view = () =>
    Promise.all(
      reads.flatMap((route) =>
        ids.map(async (id) =>
          (await victim.get(pathOf(route, id, slug))).text.replace(/"requestId":".*?"/, ''),
        ),
      ),
    );
  const before = await view();

  let intruder;
  for (const route of app.routes) {
    intruder ??= await intruderOf();
    for (const id of route.path.includes(':') ? ids : ['none']) {
      const { text, status } = await intruder[route.method](
        pathOf(route, id, slug),
        route.body?.meta()?.example ?? (route.body && { role: 'MEMBER' }),
      );
      const shown = [victim.id, victim.email, ...ids].filter((secret) => text.includes(secret));
      expect([nameOf(route), shown, route.path.includes(':') && status < 400]).toEqual([
        nameOf(route),
        [],
        false,
      ]);
    }
    if (route.path.includes('logout')) intruder = undefined;
  }
  expect(await view()).toEqual(before);
}
