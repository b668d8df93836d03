import { z } from 'zod';
import { OpaqueToken, text } from '../../http/schemas.js';
import { NEEDS_LOGIN, UserView } from '../accounts/schemas.js';
import { EXAMPLE_PASSWORD, Password } from '../passwords/schemas.js';

const TypedLogin = z.string().trim().pipe(text(254));

export const TenantName = text(63).trim().toLowerCase();

export const UseCookie = z
  .union([z.boolean(), z.stringbool()], 'This must be true or false.')
  .optional()
  .meta({
    description: 'Puts the refresh token in an HttpOnly cookie, and not in the answer.',
    example: false,
  });

export const RefreshRequest = z
  .strictObject({
    refreshToken: OpaqueToken.optional().meta({ description: 'Without it, the cookie is used.' }),
  })
  .meta({ id: 'RefreshRequest', example: {} });

export const LoginRequest = z
  .strictObject({
    email: TypedLogin.nullish().meta({ example: 'ada@example.com' }),
    username: TypedLogin.nullish().meta({ description: 'An e-mail works here too.', example: '' }),
    password: Password,
    useCookie: UseCookie,
    tenant: TenantName.optional().meta({
      description: 'One that the user is a member of.',
      example: '',
    }),
  })
  .refine(...NEEDS_LOGIN)
  .meta({ id: 'LoginRequest', example: { email: 'ada@example.com', password: EXAMPLE_PASSWORD } });

export const Login = z
  .object({
    accessToken: z.string(),
    tokenType: z.literal('Bearer'),
    expiresIn: z.int().meta({ description: 'Seconds.' }),
    refreshToken: z.string().optional().meta({ description: 'Left out when it is in the cookie.' }),
    user: UserView,
  })
  .meta({ id: 'Login' });

export type Login = z.input<typeof Login>;
