import { pino, type DestinationStream, type Logger } from 'pino';
import { codeOf, messageOf } from '../errors.js';

const STDOUT = 1;

export type Log = Logger;

/** Only the named parts: other properties of an error can hold a request's body. */
function describeError(error: unknown): object {
  const { stack, cause } = error instanceof Error ? error : { stack: undefined, cause: undefined };
  return {
    message: messageOf(error),
    code: codeOf(error) || undefined,
    stack,
    cause: cause === undefined ? undefined : describeError(cause),
  };
}

export const createLog = (level: string, destination: DestinationStream): Log =>
  pino(
    {
      level,
      base: null,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: describeError },
    },
    destination,
  );

/** Writes once in each turn of the event loop, and as the process exits. */
function batched(fd: number): DestinationStream {
  // A destination that fails, as on a full disk, would keep every line. A new one drops them.
  const open = (): DestinationStream =>
    pino.destination({ dest: fd, sync: true }).on('error', () => (destination = open()));
  let destination = open();
  let lines = '';

  function flush(): void {
    if (lines) destination.write(lines);
    lines = '';
  }
  process.on('exit', flush);

  return {
    write(line) {
      if (!lines) setImmediate(flush);
      lines += line;
    },
  };
}

/** Standard output: JSON lines, or short coloured ones on a developer's terminal. */
export async function standardOutput(isProduction: boolean): Promise<DestinationStream> {
  if (isProduction || !process.stdout.isTTY) return batched(STDOUT);
  const { build } = await import('pino-pretty');
  return build({ singleLine: true, sync: true, translateTime: 'SYS:HH:MM:ss' });
}
