// Runs one of the suites in jest.config.js. Further arguments go to Jest: npm test -- login
import { runNode } from './run.js';

const [suite, ...args] = process.argv.slice(2);

runNode(['scripts/setup.js']);
runNode(
  [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    // Each test file loads the code anew, and is over before optimising it would pay.
    ...['--no-opt', '--no-wasm-tier-up', '--no-wasm-dynamic-tiering'],
    '--min-semi-space-size=32',
    'node_modules/jest/bin/jest.js',
    ...args,
  ],
  { SUITE: suite },
);
