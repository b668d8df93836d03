import type { Request } from 'express';

export const BASIC_CHALLENGE = { 'WWW-Authenticate': 'Basic realm="gatehouse", charset="UTF-8"' };

/** The name and the secret of HTTP Basic (RFC 7617). Only the secret may hold a colon. */
export function basicCredentials(req: Request): [name: string, secret: string] | undefined {
  const encoded = /^Basic +(.*)$/i.exec(req.get('Authorization') ?? '')?.[1];
  if (encoded === undefined) return undefined;
  const [name = '', ...secret] = Buffer.from(encoded, 'base64').toString().split(':');
  return [name, secret.join(':')];
}
