import type { Role, Services, User } from '../index.js';

type NewUser = Partial<Omit<User, 'role' | 'roles'>> & { password?: string; roles?: Role[] };

/** Makes a user as `user create` does: the hooks run, and the address counts as confirmed. */
type SignUp = (user: NewUser) => Promise<User>;

type Seed = (services: Services, signUp: SignUp) => Promise<void>;

/** Fills your development database: npm run seed. See docs/database.md. */
export const seed: Seed = async (/* { db }, signUp */) => {
  // const email = 'ada@example.com';
  // if (await db.user.findUnique({ where: { email } })) return;
  // await signUp({ email, password: 'only for development', roles: ['ADMIN'] });
};
