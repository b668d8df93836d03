import type { Entry, Services } from '../index.js';

/** Your routes. Write each group in a file of its own, and list it here. See docs/tutorial.md. */
export const routes = (services: Services): Entry[] => [
  // ...bookmarkRoutes(services),
];
