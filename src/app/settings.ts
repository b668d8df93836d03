/**
 * Your own settings, which you then find on `services.config`. Import `setting` from '../index.js'
 * for their types, and add a line for each to example.env in this folder.
 */
export const settings = {
  // MAX_BOOKMARKS: setting.integer(1, 10_000).default(100),
};
