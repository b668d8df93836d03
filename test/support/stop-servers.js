export default () => Promise.all(globalThis.servers.map((server) => server.remove()));
