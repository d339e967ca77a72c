// Seeing the body of a handler's Response, while the server sends it as it would have.
import type { Exchange, Message } from './exchange.js';
import { isUnread } from './fetch-request.js';
import { WITHOUT_BODY } from './fetch-response.js';
import { declaredLength } from './head.js';
import { watchStream } from './watch-stream.js';

type ReadResult = ReadableStreamReadResult<Uint8Array>;

/** A body that was given whole is read within so many turns of the microtask queue, with room to spare. */
const TURNS = 32;

export async function watchOutgoing(
  exchange: Exchange,
  request: Request,
  response: Response,
  stopRequest: () => void,
): Promise<Response> {
  const { status, headers } = response;
  const message = exchange.respond({ status, headers, maybeInflated: true });
  message.beforeEnd = stopRequest;
  const { signal } = request;
  // To touch the body of a response takes it off a server's fast path, so that is done only where it must be.
  if (request.method === 'HEAD' || WITHOUT_BODY.includes(status)) message.finish(!signal?.aborted);
  else if (!message.isWanted && headers.has('content-type')) passUnseen(message, response, signal);
  else if (response.body === null) message.finish(status !== 0 && !signal?.aborted);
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
  const readAtOnce = (): Promise<ReadResult | undefined> => ifAtHand(reads[reads.push(reader.read()) - 1]);
  if (!headers.has('transfer-encoding')) {
    const first = await readAtOnce();
    if (first?.done || (first?.value instanceof Uint8Array && (await readAtOnce())?.done)) {
      message.write(first.value);
      message.finish(!signal?.aborted);
      return (first.value ?? new Uint8Array(0)) as BodyInit;
    }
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
