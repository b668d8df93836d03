/** The address of a route. It is relative to this file, so the server may be under a path prefix. */
export const urlOf = (path) => new URL(`../${path}`, import.meta.url);

/** Calls the API. A refusal is thrown as an Error with the fields of its body, such as `reason`. */
export async function call(method, path, body, token) {
  const response = await fetch(urlOf(path), {
    method,
    headers: {
      'Content-Type': 'application/json',
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    body: JSON.stringify(body),
  }).catch(() => {
    throw new Error('The server cannot be reached. Try again.');
  });
  const answer = await response.json().catch(() => undefined);
  if (response.ok) return answer;
  throw Object.assign(new Error(answer?.detail ?? 'Something went wrong. Try again.'), answer);
}
