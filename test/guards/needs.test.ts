import { allOf, allow, anyOf, when } from '../../src/index.js';

const tenantRole = when('the tenant role OWNER or ADMIN', () => true);

test.each([
  ['ADMIN', allOf(allow('USER', 'ADMIN'), allow('ADMIN'))],
  ['ADMIN or USER', allOf(allow('USER', 'ADMIN'), allow('ADMIN', 'USER'))],
  ['ADMIN', anyOf(allow('ADMIN'), allow('ADMIN'))],
  ['(USER or ADMIN) or ADMIN', anyOf(allow('USER', 'ADMIN'), allow('ADMIN'))],
  ['(the tenant role OWNER or ADMIN) and ADMIN', allOf(tenantRole, allow('ADMIN'))],
])('combined rules say that they need %s', (needs, rule) => {
  expect(rule.needs).toBe(needs);
});
