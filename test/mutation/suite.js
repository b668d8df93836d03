// Hands Jest's test files to Mocha, which keeps them loaded. Jest would load the app anew for each
// mutant and file, and take hours.
import { expect } from 'expect';
import { bind } from 'jest-each';

// The quickest first, since a mutant's run ends at its first failure.
const FILES = {
  jwt: 'jwt/rules jwt/keys jwt/cache jwt/remote-key-set guards/tokens',
  guards:
    'guards/standalone guards/invalidators guards/access guards/rules guards/tokens jwt/cache',
  sessions: `features/logout guards/access features/sessions guards/invalidators features/accounts
    features/oauth features/tenants features/mail features/passwords services/publish`,
}[process.env.AREA].split(/\s+/);

// A mutant is not active in another process.
const startsProcess = (body) => /\bgatehouse\(/.test(body);

const mocha = { ...globalThis };
let steps = [];

function record(name) {
  const step = (...args) => startsProcess(args[1]) || steps.push(() => mocha[name](...args));
  return Object.assign(step, { each: bind(step, false) });
}

function group(name, body) {
  const outer = steps;
  const inner = (steps = []);
  const close = () => {
    steps = outer;
    steps.push(() => mocha.describe(name, () => inner.forEach((step) => step())));
  };
  return body()?.then(close) ?? close();
}

Object.assign(globalThis, {
  expect,
  test: record('it'),
  describe: Object.assign(group, { each: bind(group, false) }),
  beforeEach: record('beforeEach'),
  afterEach: record('afterEach'),
});

// Its clean-up is for the tests of every file.
await import('../support/scratch.js');
for (const file of FILES) await group(file, () => import(`../${file}.test.js`));
steps.forEach((step) => step());
