import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import { guarded } from '../async/guarded.js';
import { exchangeStarter } from '../logging/exchange-logger.js';
import type { HttpLogOptions } from '../logging/record.js';
import type { Inflate } from '../logging/settings.js';
import { watchExchange } from './http-watch.js';

/** The part of a Fastify instance that the plugin uses. */
interface HookHost {
  addHook(
    name: 'onRequest',
    hook: (request: { raw: unknown }, reply: { raw: unknown }, done: () => void) => void,
  ): unknown;
}

const INFLATERS = {
  gzip: 'createGunzip',
  deflate: 'createInflate',
  'deflate-raw': 'createInflateRaw',
  brotli: 'createBrotliDecompress',
  // Only newer versions of Node have it.
  zstd: 'createZstdDecompress',
};

const inflate: Inflate = (format, bytes) =>
  (zlib as unknown as Record<string, (() => Transform) | undefined>)[INFLATERS[format]]?.().end(bytes);

/**
 * Middleware for `node:http` and Express that logs each request and response. It reads nothing itself, and
 * must come before whatever reads the body.
 *
 * ```ts
 * app.use(xmlLogger({ filter: anonymize('//Password'), log: (record) => logger.info(record) }));
 * ```
 */
export function xmlLogger(
  options: HttpLogOptions,
): (request: IncomingMessage, response: ServerResponse, next?: () => void) => void {
  const start = exchangeStarter(options, inflate);
  const { onError } = options;
  return (request, response, next) => {
    guarded(() => watchExchange(start, request, response), onError);
    next?.();
  };
}

/**
 * `xmlLogger` as a Fastify plugin. It serves the scope that registers it.
 *
 * ```ts
 * await app.register(fastifyXmlLogger, { filter, log: (record) => app.log.info(record) });
 * ```
 */
export const fastifyXmlLogger: (app: HookHost, options: HttpLogOptions) => Promise<void> =
  /* @__PURE__ */ Object.assign(addHook, {
    // What the package fastify-plugin would set.
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'staxkit',
  });

async function addHook(app: HookHost, options: HttpLogOptions): Promise<void> {
  const watch = xmlLogger(options);
  app.addHook('onRequest', (request, reply, done) =>
    watch(request.raw as IncomingMessage, reply.raw as ServerResponse, done),
  );
}
