// import { z } from 'zod';
import type { UserFields } from '../index.js';

/** The columns that you have added to User, and who may set each. See docs/users.md. */
export const userFields = {
  // company: { schema: z.string().min(1).max(100), setBy: 'user' },
} satisfies UserFields;
