import { Redis } from 'ioredis';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { refused, SECRET, startApp } from '../support/app.js';
import { serve } from '../support/process.js';
import { afterTest, eventually, scratchFolder } from '../support/scratch.js';
import { makeCertificate, startRedis } from '../support/servers.js';

const sqlite = () => ({ DATABASE_URL: `file:${join(scratchFolder(), 'test.db')}` });

async function startNode(...args) {
  const server = await startRedis(['--repl-diskless-sync-delay', '0', ...args]);
  afterTest(server.remove);
  const admin = new Redis(server.url);
  afterTest(() => admin.disconnect());
  return { ...server, admin, port: new URL(server.url).port };
}

/** A host's one address. As with a name in DNS, only new connections follow a change of `node`. */
async function startEndpoint(node, server = createServer(), event = 'connection') {
  const endpoint = { node };
  server.on(event, (client) => {
    const upstream = connect(endpoint.node.port, '127.0.0.1');
    client.on('error', () => upstream.destroy());
    upstream.on('error', () => client.destroy());
    client.pipe(upstream).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(() => server.close());
  return Object.assign(endpoint, { port: server.address().port });
}

async function startWithReplica(settings) {
  const primary = await startNode();
  const replica = await startNode('--replicaof', '127.0.0.1', primary.port);
  await eventually(async () => expect(await replica.admin.info()).toContain('link_status:up'));
  const endpoint = await startEndpoint(primary);
  const REDIS_URL = `redis://127.0.0.1:${endpoint.port}`;
  const app = await startApp({ ...sqlite(), REDIS_URL, ...settings });
  await app.get('/ready').expect(200);
  return { primary, replica, endpoint, app };
}

test.each(['blacklist', 'redis'])(
  'with TOKEN_INVALIDATOR=%s, it is not ready on a demoted primary, and moves to the new one',
  async (TOKEN_INVALIDATOR) => {
    const { primary, replica, endpoint, app } = await startWithReplica({ TOKEN_INVALIDATOR });
    await primary.admin.call('FAILOVER');
    await eventually(async () =>
      expect(await primary.admin.info()).toMatch(/role:slave[^]*no-failover/),
    );
    await app.get('/ready').expect(refused(503, 'service_unavailable'));

    endpoint.node = replica;
    await eventually(() => app.get('/ready').expect(200));
    await app.signUp();
    expect(await replica.admin.keys('gatehouse:limit:*')).not.toEqual([]);
  },
);

test('it leaves a primary that has gone silent for the replica that took over', async () => {
  const { primary, replica, endpoint, app } = await startWithReplica();
  primary.signal('SIGSTOP');
  afterTest(() => primary.signal('SIGCONT'));
  await replica.admin.replicaof('NO', 'ONE');
  endpoint.node = replica;
  await eventually(() => app.get('/ready').expect(200), 30_000);
  await app.signUp();
});

test('rediss:// names the server that it wants', async () => {
  const { key, certificate } = makeCertificate(scratchFolder());
  const tls = createTlsServer({ key: readFileSync(key), cert: readFileSync(certificate) });
  const names = new Set();
  tls.on('secureConnection', ({ servername }) => names.add(servername));
  const { port } = await startEndpoint(await startNode(), tls, 'secureConnection');
  const server = await serve({
    env: {
      ...sqlite(),
      JWT_SECRET: SECRET,
      ENCRYPTION_KEY: SECRET,
      REDIS_URL: `rediss://localhost:${port}`,
      NODE_EXTRA_CA_CERTS: certificate,
    },
  });
  await server.get('/ready').expect(200);
  expect([...names]).toEqual(['localhost']);
});
