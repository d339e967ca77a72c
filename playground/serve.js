// npm run playground [-- PORT]: serves the page and the built package, on this machine only.
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { extname } from 'node:path';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.xml': 'text/plain' };
const FILES = {
  '/': 'index.html',
  '/page.js': 'page.js',
  '/paths.js': 'paths.js',
  '/page.css': 'page.css',
  '/order.xml': '../examples/order.xml',
};

const server = createServer(async (request, response) => {
  const [path, query] = request.url.split('?');
  const file = /^\/dist\/[\w-]+\.js$/.test(path)
    ? `..${path}`
    : Object.hasOwn(FILES, path)
      ? FILES[path]
      : undefined;
  const body = file && (await readFile(new URL(file, import.meta.url)).catch(() => undefined));
  if (body === undefined) return void response.writeHead(404).end();
  // With "?no-wasm" the policy forbids WebAssembly, which shows the reader without its kernel.
  const scripts = query === 'no-wasm' ? "'self'" : "'self' 'wasm-unsafe-eval'";
  response.writeHead(200, {
    'content-type': `${TYPES[extname(file)]}; charset=utf-8`,
    'content-security-policy': `default-src 'self'; img-src data:; script-src ${scripts}`,
  });
  response.end(body);
});

// If the usual port is taken, any free one will do.
server.once('error', () => server.listen(0, '127.0.0.1'));
server.on('listening', () => console.log(`The playground is at http://127.0.0.1:${server.address().port}/`));
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1');
