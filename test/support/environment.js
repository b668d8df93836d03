// Jest's own, but quicker. In a default vm context, each use of a global such as `Math` is a
// call into C++, which slows every loop that has one. This context has ordinary globals.
import { TestEnvironment } from 'jest-environment-node';
import vm from 'node:vm';
import { schemasOf } from './schemas.js';

export default class extends TestEnvironment {
  constructor(...args) {
    const { createContext } = vm;
    vm.createContext = () => createContext(vm.constants.DONT_CONTEXTIFY);
    try {
      super(...args);
    } finally {
      vm.createContext = createContext;
    }
    this.global.schemasOf = schemasOf;
  }
}
