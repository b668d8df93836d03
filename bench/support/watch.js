// Times a guarded route from a thread of its own, so that the load on the main one is not counted.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';

const PAUSE_MS = 10;
const GIVE_UP_MS = 30_000;

/** Starts to send requests. The result stops that, and gives `{ answers, failed, slowestMs }`. */
export async function watchGuardedRoute(url, token) {
  const worker = new Worker(new URL(import.meta.url), { workerData: { url, token } });
  await once(worker, 'message');
  return async () => {
    worker.postMessage('stop');
    const [figures] = await once(worker, 'message');
    await worker.terminate();
    return figures;
  };
}

async function isAnswered({ url, token }) {
  try {
    const response = await fetch(`${url}/auth/check`, {
      headers: { Authorization: `Bearer ${token}` },
      signal: AbortSignal.timeout(GIVE_UP_MS),
    });
    await response.arrayBuffer();
    return response.ok;
  } catch {
    return false;
  }
}

if (!isMainThread) {
  let isStopped = false;
  parentPort.on('message', () => (isStopped = true));
  // The first request also loads fetch and opens the connection, so it is not timed.
  await isAnswered(workerData);
  parentPort.postMessage('ready');

  const figures = { answers: 0, failed: 0, slowestMs: 0 };
  do {
    const startMs = performance.now();
    figures[(await isAnswered(workerData)) ? 'answers' : 'failed']++;
    figures.slowestMs = Math.max(figures.slowestMs, performance.now() - startMs);
    await sleep(PAUSE_MS);
  } while (!isStopped);
  parentPort.postMessage(figures);
}
