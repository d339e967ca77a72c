// Posts one message over and over to a port of 127.0.0.1, from a process of its own. It writes to bare sockets,
// so that the server is the slower side.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { fileURLToPath } from 'node:url';

const CONNECTIONS = 16;
const TIME_LIMIT = 60_000;
const self = fileURLToPath(import.meta.url);

/** Gives the seconds that `count` requests took. An answer must be a 200 that ends a SOAP envelope. */
export async function load(port, message, count) {
  const child = fork(self, { execArgv: [], timeout: TIME_LIMIT });
  let seconds;
  child.on('message', (result) => (seconds = result)).send({ port, message: String(message), count });
  await once(child, 'close');
  if (seconds === undefined) throw new Error('The load did not finish');
  return seconds;
}

/** The same from this process. `post(count)` uses the same connections each time. */
export function connect(port, message, connections = CONNECTIONS) {
  const head = `POST /service HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: text/xml; charset=utf-8\r\nContent-Length: ${Buffer.byteLength(message)}`;
  const request = Buffer.from(`${head}\r\n\r\n${message}`);
  let unsent = 0;
  let unanswered = 0;
  let done;
  const send = (socket) => unsent-- > 0 && socket.write(request);
  const sockets = Array.from({ length: connections }, () => {
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true }).setEncoding('latin1');
    let answer = '';
    socket.on('end', () => {
      throw new Error('The server hung up');
    });
    return socket.on('data', (text) => {
      answer += text;
      const whole = answer.includes('chunked')
        ? answer.endsWith('\r\n0\r\n\r\n')
        : answer.trimEnd().endsWith('Envelope>');
      if (!answer.startsWith('HTTP/1.1 200')) throw new Error(answer);
      if (!whole) return;
      answer = '';
      if (--unanswered === 0) done();
      else send(socket);
    });
  });
  return {
    async post(count) {
      const started = performance.now();
      unsent = unanswered = count;
      sockets.forEach(send);
      await new Promise((resolve) => (done = resolve));
      return (performance.now() - started) / 1000;
    },
    close: () => sockets.forEach((socket) => socket.destroy()),
  };
}

if (process.argv[1] === self) {
  const [{ port, message, count }] = await once(process, 'message');
  process.send(await connect(port, message).post(count), () => process.exit());
}
