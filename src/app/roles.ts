import type { RoleTable } from '../index.js';

/** Your roles, each with its permissions. ADMIN gets every permission that is named here. */
export const roles = {
  USER: ['resource.read', 'resource.write'],
  ADMIN: [],
} as const satisfies RoleTable;
