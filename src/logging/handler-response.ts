// Seeing the body of a handler's Response, while the server sends it as it would have.
import { isBytes } from '../xml/bytes.js';
import type { Exchange, Message } from './exchange.js';
import { isUnread } from './fetch-request.js';
import { WITHOUT_BODY } from './fetch-response.js';
import { declaredLength } from './head.js';
import { watchStream } from './watch-stream.js';

type ReadResult = ReadableStreamReadResult<Uint8Array>;

/** A body that was given whole is read within so many turns of the microtask queue, with room to spare. */
const TURNS = 32;
/** Other runtimes give such a body as one chunk. Bun cuts it into chunks of 16 KiB and more. */
const MOST_CHUNKS_ON_BUN = 256;

export async function watchOutgoing(
  exchange: Exchange,
  request: Request,
  response: Response,
  stopRequest: () => void,
): Promise<Response> {
  const { status, headers } = response;
  const message = exchange.respond({ status, headers, maybeInflated: true });
  message.beforeEnd = stopRequest;
  // Deno prints a warning if the signal is looked at, and cancels a body by itself.
  const signal = 'Deno' in globalThis ? undefined : request.signal;
  // To look at the body of a response can make a server send it in chunks, so that is done only where it must be.
  const likelyEmpty = !headers.has('content-type') && (status === 0 || (status >= 300 && status < 400));
  if (request.method === 'HEAD' || WITHOUT_BODY.includes(status)) message.finish(!signal?.aborted);
  else if ((message.isWanted || likelyEmpty) && response.body === null)
    message.finish(status !== 0 && !signal?.aborted);
  else if (!message.isWanted || !isUnread(response) || status < 200 || status > 599)
    passUnseen(message, response, signal);
  else return copyOf(response, await watchBody(response, message, signal));
  return response;
}

function passUnseen(message: Message, { headers }: Response, signal: AbortSignal | undefined): void {
  message.skip(declaredLength(headers));
  message.finish(!signal?.aborted);
}

/** A body that was given whole must stay so, since a server sends a stream without a Content-Length. */
async function watchBody(
  { body, headers }: Response,
  message: Message,
  signal: AbortSignal | undefined,
): Promise<BodyInit> {
  const reader = body!.getReader();
  const reads: Promise<ReadResult>[] = [];
  const whole = headers.has('transfer-encoding') ? undefined : await readWhole(reader, reads);
  if (whole !== undefined) {
    message.write(whole);
    message.finish(!signal?.aborted);
    return whole as BodyInit;
  }
  // A server may drop the response of a client that has left without cancelling its body.
  if (signal?.aborted) message.abort();
  else signal?.addEventListener('abort', () => message.abort(), { once: true });
  const rest = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await (reads.shift() ?? reader.read());
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  return watchStream(rest, message);
}

/** The body, if all of it is at hand. Each read is added to `reads`, for the caller to go on from if it is not. */
async function readWhole(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  reads: Promise<ReadResult>[],
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  const mostChunks = 'Bun' in globalThis ? MOST_CHUNKS_ON_BUN : 1;
  while (chunks.length <= mostChunks) {
    reads.push(reader.read());
    const next = await ifAtHand(reads.at(-1)!);
    if (next?.done) return chunks.length === 1 ? chunks[0] : join(chunks);
    if (!isBytes(next?.value)) break;
    chunks.push(next.value);
  }
  return undefined;
}

function join(chunks: Uint8Array[]): Uint8Array {
  const all = new Uint8Array(chunks.reduce((size, { length }) => size + length, 0));
  let at = 0;
  for (const chunk of chunks) {
    all.set(chunk, at);
    at += chunk.length;
  }
  return all;
}

/** What the promise gives, if it does so without waiting for a timer or for I/O. */
async function ifAtHand<T>(promise: Promise<T>): Promise<T | undefined> {
  let value: T | undefined;
  promise.then(
    (given) => (value = given),
    () => {},
  );
  for (let turn = 0; turn < TURNS && value === undefined; turn++) await undefined;
  return value;
}

function copyOf(response: Response, body: BodyInit): Response {
  const { status, statusText, headers } = response;
  // A worker's response knows whether its body is compressed already, and passes that on only as a whole.
  return new Response(body, headers.has('content-encoding') ? response : { status, statusText, headers });
}
