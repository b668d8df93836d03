// Compiles the schemas of an OpenAPI document. environment.js hands this to the tests from outside
// their sandbox, so that a schema is compiled once for each worker and not for each test file.
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';

const compilers = new Map();

/** Takes a document as JSON. What it returns says how a value differs from the schema at `pointer`. */
export function schemasOf(json) {
  if (!compilers.has(json)) {
    const ajv = new Ajv2020({ strict: false, validateSchema: false, code: { optimize: false } });
    compilers.set(json, addFormats(ajv).addSchema(JSON.parse(json), 'openapi'));
  }
  const ajv = compilers.get(json);

  return (pointer, value) => {
    const escaped = pointer.map((part) => encodeURIComponent(part.replaceAll('/', '~1')));
    const validate = ajv.getSchema(`openapi#/${escaped.join('/')}`);
    if (!validate) return `it has no ${pointer.join(' ')}`;
    return validate(value) ? undefined : ajv.errorsText(validate.errors);
  };
}
