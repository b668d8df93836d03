// Your app. Everything in this folder is yours: an upgrade of Gatehouse never changes it.
import { defineApp, type Declared, type SettingsOf } from '../index.js';
import { extraClaims, toCaller } from './claims.js';
import * as features from './features.js';
import { hooks } from './hooks.js';
import { reasons } from './reasons.js';
import { roles } from './roles.js';
import { routes } from './routes.js';
import { settings } from './settings.js';
import { tenantRoles } from './tenant-roles.js';
import { userFields } from './user-fields.js';

// These are read by a feature, and do nothing once it is removed.
const featureOptions = { tenantRoles };

export const app = defineApp({
  name: 'Gatehouse',
  features,
  roles,
  userFields,
  routes,
  hooks,
  reasons,
  settings,
  extraClaims,
  toCaller,
  ...featureOptions,
});

// This tells the compiler your names, so that a misspelt role, reason or setting is an error.
declare module '../index.js' {
  interface Roles extends Declared<typeof roles> {}
  interface Reasons extends Declared<typeof reasons> {}
  interface Settings extends SettingsOf<typeof settings> {}
  interface FeatureOptions extends Declared<typeof featureOptions> {}
}
