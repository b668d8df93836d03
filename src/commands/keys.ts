import type { Command } from 'commander';
import { openKeys, rotateKeys } from '../features/keys/keys.js';
import { printJson } from './terminal.js';
import { keySettings, withStores } from './with-stores.js';

const rotate = ({ revoke = false }) =>
  withStores(keySettings(), async (stores) => {
    const keys = await openKeys(stores);
    printJson(await rotateKeys({ ...stores, keys }, revoke, {}));
  });

export function addKeysCommands(program: Command): void {
  program
    .command('keys')
    .description('manage the key ring')
    .command('rotate')
    .description('sign with the next key from now on. Nobody is logged out')
    .option('--revoke', 'after a leak: replace every key at once, which ends all access tokens')
    .action(rotate);
}
