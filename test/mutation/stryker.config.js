// One area at a time: AREA=jwt npx stryker run test/mutation/stryker.config.js
// CONTRIBUTING.md says what to install.
const AREAS = { jwt: 'src/jwt', guards: 'src/guards', sessions: 'src/features/sessions' };

export default {
  mutate: [`${AREAS[process.env.AREA]}/*.ts`],
  testRunner: 'mocha',
  mochaOptions: { spec: ['test/mutation/suite.js'] },
  testRunnerNodeArgs: ['--import', 'tsx'],
  ignorePatterns: ['bench', 'dist', 'data', 'coverage'],
  tempDirName: 'coverage/stryker',
  disableTypeChecks: false,
  concurrency: 2,
  reporters: ['progress-append-only', 'clear-text', 'json'],
  jsonReporter: { fileName: `coverage/mutation-${process.env.AREA}.json` },
  clearTextReporter: { reportTests: false, logTests: false },
};
