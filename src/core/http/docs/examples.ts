// Writes the examples of a step into its operation.
import type { oas31 } from 'zod-openapi';
import type { OpenApi } from '../openapi.js';

type Examples = Record<string, unknown>;

/** `guessed` is for the parameters that have no example, and `given` comes before any other. */
export function setExamples(
  { parameters = [], requestBody }: oas31.OperationObject,
  document: OpenApi,
  guessed: Examples,
  given: Examples,
): void {
  for (const parameter of parameters) {
    if ('$ref' in parameter) continue;
    const { name } = parameter;
    const declared = resolve(parameter.schema, document).example;
    parameter.example = given[name] ?? parameter.example ?? declared ?? guessed[name];
  }
  if (!requestBody || '$ref' in requestBody) return;
  for (const [type, media] of Object.entries(requestBody.content)) {
    const schema = resolve(media.schema, document);
    media.schema = withExamples(schema, document, given, type.includes('form'));
  }
}

/** A copy, since other operations may share the schema. */
function withExamples(
  schema: oas31.SchemaObject,
  document: OpenApi,
  given: Examples,
  isForm: boolean,
): oas31.SchemaObject {
  if (!schema.properties) return schema;
  const properties = { ...schema.properties };
  const whole = schema.example && { ...schema.example };

  for (const [name, property] of Object.entries(properties)) {
    const field = resolve(property, document);
    if (whole && name in given) whole[name] = given[name];
    // A form shows every field, and Swagger UI makes up a value for one that has no example.
    const isOptionalText = field.type === 'string' && !schema.required?.includes(name);
    const blank = isForm && isOptionalText && !field.format ? '' : undefined;
    const example = given[name] ?? whole?.[name] ?? field.example ?? field.default ?? blank;
    if (example !== undefined) properties[name] = { ...field, example };
  }
  return { ...schema, properties, example: whole };
}

function resolve(
  schema: oas31.SchemaObject | oas31.ReferenceObject = {},
  { components }: OpenApi,
): oas31.SchemaObject {
  const { $ref, ...own } = schema;
  const name = $ref?.split('/').at(-1);
  return name ? { ...components?.schemas?.[name], ...own } : own;
}
