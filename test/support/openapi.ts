import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { readFileSync } from 'node:fs';

export const openapi = JSON.parse(readFileSync('.cache/openapi.json', 'utf8'));

const ajv = addFormats(new Ajv2020({ strict: false, validateSchema: false }));
ajv.addSchema(openapi, 'openapi');

// What any route may answer, and so none has to list.
const ANYWHERE =
  /^(malformed_request|payload_too_large|unsupported_media_type|internal_error|upstream_failed|service_unavailable|jw[st]_.*)$/;

const templates = Object.keys(openapi.paths)
  .sort((a, b) => a.includes('{') - b.includes('{'))
  .map((path) => [path, new RegExp(`^${path.replace(/{\w+}/g, '[^/]+')}$`)]);

function expectToFit(pointer, body) {
  const escaped = pointer.map((part) => encodeURIComponent(part.replaceAll('/', '~1')));
  const validate = ajv.getSchema(`openapi#/${escaped.join('/')}`);
  if (!validate) throw new Error(`openapi.yaml has no ${pointer.join(' ')}`);
  if (!validate(body))
    throw new Error(`Not as in openapi.yaml: ${ajv.errorsText(validate.errors)}`);
}

/** Holds an answer against openapi.yaml, if the route is in there. */
export function expectDocumented(method, url, response) {
  const [path] = templates.find(([, pattern]) => pattern.test(url.split('?')[0])) ?? [];
  const { responses } = openapi.paths[path]?.[method] ?? {};
  const { status, type, body, text } = response;
  if (!responses || status === 302) return;

  const isListed =
    !body.reason ||
    ANYWHERE.test(body.reason) ||
    responses[status]?.description.includes(`\`${body.reason}\``);
  if (!isListed || (status < 400 && !responses[status])) {
    throw new Error(`openapi.yaml lacks ${status} ${body.reason ?? ''} for ${method} ${path}`);
  }
  const key = responses[status] ? String(status) : 'default';
  if (!responses[key].content) return expect(text).toBe('');
  const pointer = ['paths', path, method, 'responses', key, 'content', type, 'schema'];
  expectToFit(pointer, type.endsWith('json') ? body : text);
}
