/**
 * Sends JSON and gives the JSON of the answer. A refusal is thrown as an Error with the fields of
 * its body, such as `reason`.
 * @param {typeof fetch} send
 * @param {string} method
 * @param {URL} url
 * @param {unknown} [body]
 * @param {Record<string, string>} [headers]
 */
export async function callJson(send, method, url, body, headers) {
  const response = await send(url, {
    method,
    credentials: 'include',
    headers: { 'Content-Type': 'application/json', ...headers },
    body: JSON.stringify(body),
  }).catch((cause) => {
    if (!(cause instanceof TypeError)) throw cause;
    throw new Error('The server cannot be reached. Try again.', { cause });
  });
  const answer = await response.json().catch(() => undefined);
  if (response.ok) return answer;
  const error = new Error(answer?.detail ?? 'Something went wrong. Try again.');
  throw Object.assign(error, answer, { status: response.status });
}
