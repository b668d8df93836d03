// Runs one of the suites in jest.config.js. Further arguments go to Jest: npm test -- login
import { runNode } from './run.js';

const [suite, ...args] = process.argv.slice(2);

runNode(['scripts/setup.js']);
runNode(
  [
    '--experimental-vm-modules',
    '--disable-warning=ExperimentalWarning',
    'node_modules/jest/bin/jest.js',
    ...args,
  ],
  { SUITE: suite },
);
