import { urlOf } from './api.js';
import { createClient } from './client/index.js';
import { facts } from './facts.js';

/** The browser client, set up for the server that this page came from. */
export const createPageClient = () =>
  createClient({ baseUrl: urlOf(''), header: facts.header, scheme: facts.scheme });
