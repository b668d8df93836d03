import { startApp } from '../../../../test/support/app.js';

test("extraClaims cannot set a tenant's claims", async () => {
  const forged = { tenant: 'acme', tenant_role: 'OWNER', tenant_permissions: ['all'], plan: 'pro' };
  const { claims } = await (await startApp({}, { extraClaims: () => forged })).signUp();
  expect(Object.keys(forged).filter((name) => name in claims)).toEqual(['plan']);
});
