// Roles are in upper case and permissions are not. That keeps a token's scope from naming a role.
import { SetupError } from '../kit/errors.js';

/** Each role with its permissions. ADMIN also gets every permission that any role names. */
export type RoleTable = Record<'USER' | 'ADMIN', Permissions> &
  Record<Uppercase<string>, Permissions>;

type Permissions = readonly Lowercase<string>[];

const DEFAULT_ROLES = { USER: ['resource.read', 'resource.write'], ADMIN: [] } as const;

/** The owner's table is merged in here, so that a misspelt role or permission does not compile. */
export interface Roles {}

type Table = keyof Roles extends never ? typeof DEFAULT_ROLES : Roles;

export type Role = keyof Table;
export type Permission = Table[Role][number];
export type Authority = Role | Permission;

export interface AppRoles<Name = Role, Granted = Permission> {
  names: Name[];
  permissions: Granted[];
  /** A stored role that has since left the table grants nothing. */
  permissionsOf(role: string): readonly Granted[];
}

/** Stops the start if a role or a permission could be taken for the other. */
export function checkRoleTable(key: string, table: object, needed: string[]): void {
  function refuse(problem: string): never {
    throw new SetupError(`The declaration of ${key} is not right: ${problem}.`);
  }
  for (const role of needed) if (!Object.hasOwn(table, role)) refuse(`it must have ${role}`);
  for (const [role, permissions] of Object.entries(table)) {
    if (!/^[^\s,]+$/.test(role) || role !== role.toUpperCase())
      refuse(`the role "${role}" must be one word in upper case`);
    // Guards drop this prefix from the claim `roles`, so ROLE_ADMIN would be an ADMIN.
    if (role.startsWith('ROLE_') && Object.hasOwn(table, role.slice('ROLE_'.length)))
      refuse(`the role ${role} would be taken for the one without ROLE_`);
    if (!Array.isArray(permissions)) refuse(`the role ${role} needs a list of permissions, or []`);
    for (const name of permissions) {
      if (typeof name !== 'string' || /\s/.test(name) || name === name.toUpperCase())
        refuse(`the permission "${name}" of ${role} must be one word in lower case`);
    }
  }
}

/** The role `top` also gets every permission that any other role names. */
export function expandRoles<Name extends string, Granted extends string>(
  declared: object,
  top: string,
): AppRoles<Name, Granted> {
  const table = new Map<string, readonly Granted[]>(Object.entries(declared));
  const permissions = [...new Set([...table.values()].flat())];
  table.set(top, permissions);
  return {
    names: [...table.keys()] as Name[],
    permissions,
    permissionsOf: (role) => table.get(role) ?? [],
  };
}

export function readRoles(declared: RoleTable = DEFAULT_ROLES): AppRoles {
  checkRoleTable('roles', declared, ['USER', 'ADMIN']);
  return expandRoles(declared, 'ADMIN');
}
