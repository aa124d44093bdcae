import { once } from 'node:events';
import { connect, createServer, type Socket } from 'node:net';
import { takePorts } from '../lab/index.js';
import type { Lab } from '../lab/lab.js';

/** A TCP relay in front of the gateway, which fails as a proxy or a network does. Audio goes around it. */
export async function socketRelay(lab: Lab) {
  const sockets = new Set<Socket>();
  let up = true;
  const server = createServer((browser) => {
    if (!up) return void browser.destroy();
    const gateway = connect(lab.gateway.port, '127.0.0.1');
    for (const [from, to] of [
      [browser, gateway],
      [gateway, browser],
    ]) {
      sockets.add(from);
      from.pipe(to);
      from.on('error', () => to.destroy()).on('close', () => sockets.delete(from));
    }
  });
  const port = takePorts();
  await once(server.listen(port, '127.0.0.1'), 'listening');

  const cut = () => {
    up = false;
    for (const socket of sockets) socket.destroy();
  };
  lab.defer(() => {
    cut();
    server.close();
  });
  return { url: `http://127.0.0.1:${port}/`, cut, mend: () => (up = true) };
}
