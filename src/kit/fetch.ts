export interface FetchLimits {
  /** For the whole answer, its body included. */
  timeoutMs: number;
  maxBytes: number;
}

export interface Answer {
  status: number;
  headers: Headers;
  text: string;
}

/** Calls another service, which can neither stall us, fill our memory, nor send us elsewhere. */
export async function fetchWithin(
  limits: FetchLimits,
  url: string | URL,
  init: RequestInit = {},
): Promise<Answer> {
  const timeout = new AbortController();
  const timer = setTimeout(
    () => timeout.abort(new Error(`No answer in ${limits.timeoutMs} ms`)),
    limits.timeoutMs,
  );
  try {
    const { status, headers, body } = await fetch(url, {
      ...init,
      redirect: 'manual',
      signal: timeout.signal,
    });
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of body ?? []) {
      bytes += chunk.length;
      if (bytes > limits.maxBytes) throw new Error(`The answer is over ${limits.maxBytes} bytes`);
      chunks.push(chunk);
    }
    return { status, headers, text: Buffer.concat(chunks).toString() };
  } finally {
    clearTimeout(timer);
  }
}
