// Replaces placeholders such as {{id from POST /books}} in a request that is about to be sent.
import { lastLogin } from './authorize-on-login.js';

const PLACEHOLDER = /\{\{(\w+) from ([^{}]+)\}\}/g;
const ENCODED_PLACEHOLDER = /%7B%7B.+?%7D%7D/gi;

const notice = document.querySelector('#missing');

// The last success of each operation. It may hold a secret, so it is kept in memory only.
const answers = new Map();

function valueOf(field, source) {
  const answer = source === 'the last login' ? lastLogin() : answers.get(source);
  return field === 'answer' ? answer : answer?.[field];
}

/** A placeholder that has no value is sent as it is, and the page says what to run first. */
const fill = (text, escape = String) =>
  text.replace(PLACEHOLDER, (placeholder, field, source) => {
    const value = valueOf(field, source);
    if (value !== undefined) return escape(String(value));
    notice.textContent = `There is no ${field} from ${source} yet. Run that first, or type a value.`;
    return placeholder;
  });

const fillEncoded = (text) =>
  text.replace(ENCODED_PLACEHOLDER, (encoded) =>
    encodeURIComponent(fill(decodeURIComponent(encoded))),
  );

const escapeForJson = (value) => JSON.stringify(value).slice(1, -1);

export function fillPlaceholders(request) {
  const { url, body, headers } = request;
  notice.textContent = '';
  request.url = fillEncoded(url);
  if (body instanceof FormData) {
    for (const [name, value] of [...body])
      if (typeof value === 'string' && value.match(PLACEHOLDER)) body.set(name, fill(value));
  } else if (typeof body === 'string') {
    const isForm = headers['Content-Type']?.includes('urlencoded');
    request.body = isForm ? fillEncoded(body) : fill(body, escapeForJson);
  }
  return request;
}

const setResponse = (original) => (path, method, response) => {
  const name = `${method.toUpperCase()} ${path.replace(/\{(\w+)\}/g, ':$1')}`;
  if (response.ok) answers.set(name, response.body ?? response.text);
  return original(path, method, response);
};

/** A plugin for Swagger UI. */
export const rememberAnswers = () => ({ statePlugins: { spec: { wrapActions: { setResponse } } } });
