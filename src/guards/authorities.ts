import { isJsonObject, stringsOf, type JsonObject } from '../jwt/decode.js';
import { splitList } from '../platform/text.js';

/** Roles are in upper case and permissions are not, so neither can pose as the other. */
const looksLikeRole = (name: string): boolean => name === name.toUpperCase();

/** A claim by its whole name, which may have dots as a URL has, or else by a dotted path. */
export function claimAt(claims: JsonObject, path: string): unknown {
  const child = (parent: unknown, name: string) =>
    isJsonObject(parent) && Object.hasOwn(parent, name) ? parent[name] : undefined;
  return child(claims, path) ?? path.split('.').reduce(child, claims);
}

/** The roles and permissions that a token grants. A role is not expanded to its permissions. */
export function authoritiesOf(claims: JsonObject, rolesClaim: string): string[] {
  const scope = stringsOf(claims.scope).flatMap((names) => names.split(' '));
  const isPermission = (name: string) => !looksLikeRole(name);
  if (claims.client_id !== undefined) return [...new Set(scope.filter(isPermission))];

  const extra = claimAt(claims, rolesClaim);
  const granted = [
    ...stringsOf(claims.role).filter(looksLikeRole),
    ...[...stringsOf(claims.permissions), ...scope].filter(isPermission),
    ...(typeof extra === 'string' ? splitList(extra) : stringsOf(extra)).map((name) =>
      name.replace(/^ROLE_/, ''),
    ),
  ];
  return [...new Set(granted.filter(Boolean))];
}
