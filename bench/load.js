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

if (process.argv[1] === self) {
  const [{ port, message, count }] = await once(process, 'message');
  const head = `POST /service HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: text/xml; charset=utf-8\r\nContent-Length: ${Buffer.byteLength(message)}`;
  const request = Buffer.from(`${head}\r\n\r\n${message}`);
  let left = count;
  const connect = () => {
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true }).setEncoding('latin1');
    const next = () => (left-- > 0 ? socket.write(request) : socket.end());
    let answer = '';
    socket.on('connect', next).on('data', (text) => {
      answer += text;
      const whole = answer.includes('chunked')
        ? answer.endsWith('\r\n0\r\n\r\n')
        : answer.trimEnd().endsWith('Envelope>');
      if (!answer.startsWith('HTTP/1.1 200')) throw new Error(answer);
      if (!whole) return;
      answer = '';
      next();
    });
    return once(socket, 'close');
  };
  const started = performance.now();
  await Promise.all(Array.from({ length: CONNECTIONS }, connect));
  if (left > 0) throw new Error('The server hung up');
  process.send((performance.now() - started) / 1000, () => process.exit());
}
