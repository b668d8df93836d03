import { availableParallelism } from 'node:os';

// scripts/test.js names the suite. `services` is `api` again on PostgreSQL and Redis, and more.
const SUITES = {
  api: { testPathIgnorePatterns: ['/test/(browser|package|services)/'] },
  browser: { roots: ['<rootDir>/test/browser'] },
  package: { roots: ['<rootDir>/test/package'] },
  services: {
    testPathIgnorePatterns: ['/test/(browser|package)/'],
    globalTeardown: './test/support/stop-servers.js',
  },
};

export default {
  roots: ['<rootDir>/src', '<rootDir>/test'],
  testMatch: ['**/*.test.ts'],
  globalSetup: './test/support/before-all.js',
  testEnvironment: './test/support/environment.js',
  testTimeout: 60_000,
  // One more than the cores, since some tests wait for a timeout or for the disk.
  maxWorkers: availableParallelism() + 1,
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', { jsc: { target: 'es2023' } }] },
  // The source imports './x.js', as Node wants it, for the file x.ts.
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  coveragePathIgnorePatterns: ['/node_modules/', '/generated/', '/test/'],
  ...SUITES[process.env.SUITE ?? 'api'],
};
