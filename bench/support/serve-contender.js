// Serves the contender that its argument names.
import { once } from 'node:events';
import { CONTENDERS } from './contenders.js';

const name = process.argv[2];
const app = await CONTENDERS[name]();
console.error(`${name} is listening on 127.0.0.1 port ${await listen()}.`);

async function listen() {
  if (name === 'Gatehouse app') {
    const own = await import('../../dist/core/http/server.js');
    return (await own.listen(app, '127.0.0.1', 0)).port;
  }
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server.address().port;
}
