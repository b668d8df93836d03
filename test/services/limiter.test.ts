import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { eventually, PASSWORD, startApp, tally, times } from '../support/app.js';
import { afterTest, scratchStores } from '../support/scratch.js';

/** Stands between the app and the tests' Redis, and can hold up what passes in either direction. */
async function startRelay(redisUrl) {
  const url = new URL(redisUrl);
  const { hostname, port } = url;
  const links = [];
  const server = createServer((app) => {
    const redis = connect(port, hostname);
    for (const [from, to] of [
      [app, redis],
      [redis, app],
    ])
      from
        .on('data', (bytes) => to.write(bytes))
        .on('error', () => {})
        .on('close', () => to.end());
    links.push({ commands: app, replies: redis });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sockets = () => links.flatMap(Object.values);
  const cut = () => sockets().forEach((socket) => socket.destroy());
  afterTest(() => (cut(), server.close()));
  url.port = server.address().port;
  return {
    url: url.href,
    hold: (direction) => links.forEach((link) => link[direction].pause()),
    resume: () => sockets().forEach((socket) => socket.resume()),
    cut,
  };
}

let app, direct, relay;
const logIn = (client, username, password = PASSWORD) =>
  client.post('/auth/login', { username, password });

beforeEach(async () => {
  const stores = { ...scratchStores(), TOKEN_INVALIDATOR: 'blacklist' };
  relay = await startRelay(stores.REDIS_URL);
  direct = await startApp(stores);
  app = await direct.twin({ REDIS_URL: relay.url });
  await app.signUp({ username: 'ada' });
});

const OUTAGES = [
  ['commands', 'resume'],
  ['commands', 'cut'],
  ['replies', 'resume'],
  ['replies', 'cut'],
];

test.each(OUTAGES)(
  'when the %s of Redis hang and then %s, the logins that failed meanwhile count for nothing',
  async (direction, end) => {
    await times(9, () => logIn(app, 'ada', 'guess').expect(401));
    relay.hold(direction);
    expect(tally(await times(2, () => logIn(app, 'ada')))).toEqual({ service_unavailable: 2 });
    relay[end]();

    await eventually(() => app.get('/ready').expect(200));
    await logIn(app, 'ada').expect(200);
    // Exactly the one guess that was left before.
    await logIn(app, 'ada', 'guess').expect(401);
    await logIn(app, 'ada', 'guess').expect(429);
  },
);

test.each(OUTAGES)(
  'when the %s hang during a right guess and then %s, its tokens come back once, for every instance',
  async (direction, end) => {
    const guess = ({ services }, check) =>
      services.limitGuesses({ account: 'ada', ip: '192.0.2.1' }, check);
    await times(9, () => guess(app, async () => false));
    await guess(app, async () => (relay.hold(direction), true));
    relay[end]();

    await eventually(() => guess(direct, async () => true));
    await eventually(() => guess(app, async () => false));
    await expect(guess(direct, async () => true)).rejects.toMatchObject({ reason: 'rate_limited' });
  },
);

test('a limit that Redis cannot count does not stop the others', async () => {
  await expect(app.services.limiter('faulty', { burst: 1, perMinute: 0 })).rejects.toMatchObject({
    reason: 'service_unavailable',
  });
  await logIn(app, 'ada').expect(200);
});
