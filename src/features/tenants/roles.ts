// The roles within a tenant, as the app declares them in `tenantRoles`.
import type { FeatureOptions } from '../../core/index.js';
import { checkRoleTable, expandRoles } from '../../core/roles.js';
import { oncePerApp } from '../../core/services.js';

type Permissions = readonly Lowercase<string>[];

export type TenantRoleTable = Record<'OWNER', Permissions> & Record<Uppercase<string>, Permissions>;

const DEFAULT_TENANT_ROLES = { OWNER: [], MEMBER: [] } as const;

type Table = FeatureOptions extends { tenantRoles: infer Declared }
  ? Declared
  : typeof DEFAULT_TENANT_ROLES;

export type TenantRole = keyof Table;
export type TenantPermission = Table[TenantRole][number];

export const tenantRolesOf = oncePerApp(({ options: { tenantRoles = DEFAULT_TENANT_ROLES } }) => {
  checkRoleTable('tenantRoles', tenantRoles, ['OWNER']);
  return expandRoles<TenantRole, TenantPermission>(tenantRoles, 'OWNER');
});
