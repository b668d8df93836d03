// To add a role or a permission, edit this file and nothing else.
// Roles are in upper case and permissions are not: that is how a token's scope is kept from
// naming a role.

export const PERMISSIONS = [
  'resource.read',
  'resource.write',
] as const satisfies Lowercase<string>[];

export const ROLES = {
  USER: ['resource.read', 'resource.write'],
  ADMIN: PERMISSIONS,
} as const satisfies Record<Uppercase<string>, readonly Permission[]>;

export type Permission = (typeof PERMISSIONS)[number];
export type Role = keyof typeof ROLES;
export type Authority = Role | Permission;

export const isRole = (name: string): name is Role => Object.hasOwn(ROLES, name);

export const ROLE_NAMES = Object.keys(ROLES).filter(isRole);

/** A stored role that has since left the table grants nothing. */
export const permissionsOf = (role: string): readonly Permission[] =>
  isRole(role) ? ROLES[role] : [];
