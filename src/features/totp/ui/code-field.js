import { field, showBesideField } from './toolkit.js';

showBesideField('invalid_mfa_code', 'code');

export const codeField = () =>
  field('Code', {
    name: 'code',
    autocomplete: 'one-time-code',
    autocapitalize: 'none',
    spellcheck: false,
  });
