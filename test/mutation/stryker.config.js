// One area at a time: AREA=jwt npx stryker run test/mutation/stryker.config.js
// CONTRIBUTING.md says what to install.
const AREAS = {
  jwt: 'src/kit/jwt/*.ts',
  guards: 'src/kit/guards/*.ts',
  sessions:
    'src/core/auth/{login,sessions,access-token,refresh,logout,end-sessions,cookie,cut-offs}.ts',
};

export default {
  mutate: [AREAS[process.env.AREA]],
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
