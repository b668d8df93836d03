import express, { type Request, type RequestHandler, type Response } from 'express';
import { isUtf8 } from 'node:buffer';
import { invalidFields, Refusal } from '../../kit/errors.js';
import { isTooDeep, MAX_JSON_DEPTH, TOO_DEEP } from '../../kit/json.js';
import { decodeText, withoutLastNewline } from '../platform/text.js';

export const MAX_BODY_BYTES = 100 * 1024;

export const MEDIA_TYPES = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
} as const;

export type BodyType = keyof typeof MEDIA_TYPES;

/** Decoding would turn every bad byte into the same character, and two passwords into one. */
function requireUtf8(_req: unknown, _res: unknown, bytes: Buffer, encoding: string): void {
  if (encoding === 'utf-8' && !isUtf8(bytes)) throw new Error('not UTF-8');
}

function nestingError(body: unknown): Refusal | undefined {
  if (!isTooDeep(body)) return undefined;
  const fields = Object.entries(Object(body));
  const [path = ''] = fields.find(([, value]) => isTooDeep(value, MAX_JSON_DEPTH - 1)) ?? [];
  return invalidFields([{ path, message: `The body is ${TOO_DEEP}.` }]);
}

const readJson = express.json({ limit: MAX_BODY_BYTES, verify: requireUtf8 });

const parseJson: RequestHandler = (req, res, next) =>
  readJson(req, res, (error: unknown) => next(error ?? nestingError(req.body)));

const PARSERS: Record<BodyType, RequestHandler> = {
  json: parseJson,
  form: express.urlencoded({ limit: MAX_BODY_BYTES, verify: requireUtf8 }),
  multipart: express.raw({ limit: MAX_BODY_BYTES, type: MEDIA_TYPES.multipart }),
};

/** For plain routes: reads a JSON body before the guards decide, and complains of it only after. */
export const readJsonAround = (...guards: RequestHandler[]): RequestHandler[] => [
  (req, res, next) =>
    parseJson(req, res, (error: unknown) => next(void (res.locals.bodyError = error))),
  ...guards,
  (_req, res, next) => next(res.locals.bodyError),
];

export const hasBody = ({ headers }: Request): boolean =>
  headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;

/** No body reads as an empty object, so that the answer names each missing field. */
export async function readBody(
  req: Request,
  res: Response,
  accepts: BodyType[] = ['json'],
): Promise<unknown> {
  if (!hasBody(req)) return {};
  const type = accepts.find((candidate) => req.is(MEDIA_TYPES[candidate]));
  if (!type) {
    const types = accepts.map((accepted) => MEDIA_TYPES[accepted]).join(' or ');
    throw new Refusal('unsupported_media_type', `Send the body with the Content-Type ${types}.`);
  }
  await new Promise<void>((resolve, reject) => {
    PARSERS[type](req, res, (error: unknown) => (error ? reject(error) : resolve()));
  });
  if (type === 'json') return req.body;
  const fields = type === 'form' ? Object.entries(req.body) : await partsOf(req);
  // A form has no way to leave a field out, other than to leave it empty.
  return (req.body = Object.fromEntries(fields.filter(([, value]) => value !== '')));
}

/** Fields and files alike, as text. */
async function partsOf(req: Request): Promise<[string, string][]> {
  const headers = { 'Content-Type': req.get('Content-Type') ?? '' };
  const bytes: Buffer = req.body;
  req.body = undefined;
  const form = await new globalThis.Response(bytes, { headers }).formData().catch(() => {
    throw new Refusal('malformed_request', 'The body is not valid multipart/form-data.');
  });
  const textOf = async (file: Blob) =>
    withoutLastNewline(decodeText(Buffer.from(await file.arrayBuffer())));
  return Promise.all(
    [...form].map(async ([name, part]) => [
      name,
      typeof part === 'string' ? part : await textOf(part),
    ]),
  );
}
