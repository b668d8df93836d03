import { join } from 'node:path';
import { exportUsers } from '../../transfer/export.js';
import { json } from '../../transfer/json.js';
import { startApp } from '../../../../test/support/app.js';
import { scratchFolder } from '../../../../test/support/scratch.js';
import { enableTotp } from './support.js';

test('an export that would leave the factor behind has to be allowed to', async () => {
  const app = await startApp();
  await enableTotp(app, await app.signUp());
  const write = (allowLoss) =>
    exportUsers(app.services, json, join(scratchFolder(), 'users.json'), allowLoss);
  await expect(write(false)).rejects.toThrow('second factors (1)');
  expect(await write(true)).toBe(1);
});
