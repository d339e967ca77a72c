import { markupOf } from '../writer/wall.js';
import type { Sink } from '../writer/outlets.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { isQName } from '../xml/characters.js';
import { XMLStreamError } from '../xml/errors.js';
import { checkKeys, checkType, invalidOption } from '../xml/options.js';
import { sizes } from '../xml/sizes.js';
import { shapeAndOptions } from './arguments.js';
import type { WritableValue } from './plain/form.js';
import { writePlain } from './plain/write.js';
import type { Definition } from './shapes/definition.js';
import { ANY_NAME } from './shapes/plan.js';
import type { Infer, Present, Shape } from './shapes/shape.js';
import { planForWriting, writeShaped } from './shapes/write.js';
import { type StringifyOptions, Target } from './target.js';

type Records<T> = Iterable<T> | AsyncIterable<T>;

/**
 * Writes each record as an element, no faster than the sink takes them, and gives their number. The path names the
 * elements around the records, and then the records; `*` leaves their name to the shape. The sink stays open. In
 * place of a sink it takes a writer, and writes where that is.
 *
 * ```ts
 * await writeObjects(createWriteStream('order.xml'), '/order/item', items, Item);
 * ```
 */
export function writeObjects(
  sink: Sink | XMLStreamWriter,
  path: string,
  records: Records<WritableValue>,
  options?: StringifyOptions,
): Promise<number>;
export function writeObjects<S extends Shape>(
  sink: Sink | XMLStreamWriter,
  path: string,
  records: Records<Present<Infer<S>>>,
  shape: S,
  options?: StringifyOptions,
): Promise<number>;
export async function writeObjects(
  sink: Sink | XMLStreamWriter,
  path: string,
  records: Records<unknown>,
  first?: unknown,
  second?: unknown,
): Promise<number> {
  const [definition, options = {}] = shapeAndOptions<StringifyOptions>(first, second);
  const { around, name } = splitPath(path);
  if (!isIterable(records))
    throw new XMLStreamError('invalid-argument', 'The records must be an iterable or an async iterable');
  const write = recordWriter(definition, name);
  const borrowed = isWriter(sink);
  const target = borrowed ? borrow(sink, options) : open(sink, options, around.length);
  const { writer } = target;

  for (const each of around) target.enter(each);
  const count = await writeAll(target, records, write);
  if (borrowed) around.forEach(() => writer.writeEndElement());
  else writer.close();
  await writer.drain();
  return count;
}

async function writeAll(
  target: Target,
  records: Records<unknown>,
  write: (target: Target, record: unknown) => void,
): Promise<number> {
  const { writer } = target;
  const { output } = markupOf(writer);
  let count = 0;
  let drainedAt = output.size();
  // Waiting after each record would make a chunk of each.
  const writeAndIsFull = (record: unknown): boolean => {
    count = target.countRecord();
    write(target, record);
    if (output.size() - drainedAt < sizes.flush) return false;
    drainedAt = output.size();
    return true;
  };
  if (!(Symbol.asyncIterator in records)) {
    for (const record of records) if (writeAndIsFull(record)) await writer.drain();
    return count;
  }

  // The timer runs only while the source or the sink is waited for, and keeps a slow source's records from lingering.
  let timer: ReturnType<typeof setTimeout> | undefined;
  let failure: { error: unknown } | undefined;
  const handOver = (): void => {
    timer = undefined;
    writer.drain().catch((error) => (failure = { error }));
  };
  try {
    for await (const record of records) {
      if (failure !== undefined) throw failure.error;
      if (writeAndIsFull(record)) await writer.drain();
      else timer ??= setTimeout(handOver, 0);
    }
  } finally {
    clearTimeout(timer);
  }
  return count;
}

function recordWriter(
  definition: Definition | undefined,
  name: string,
): (target: Target, record: unknown) => void {
  if (definition === undefined)
    return (target, record) => writePlain(target, name === ANY_NAME ? record : { [name]: [record] });
  const plan = planForWriting(definition, name === ANY_NAME ? undefined : name);
  return (target, record) => writeShaped(target, plan, record);
}

function splitPath(path: string): { around: string[]; name: string } {
  const around = typeof path === 'string' ? path.replace(/^\//, '').split('/') : [''];
  const name = around.pop()!;
  if (around.every(isQName) && (name === ANY_NAME || isQName(name))) return { around, name };
  throw new XMLStreamError('invalid-path', 'A path to write to has only names, as in /order/item');
}

function open(sink: Sink, options: StringifyOptions, depth: number): Target {
  if (sink === undefined)
    throw invalidOption('sink', 'a function, a Node Writable, a WritableStream or a writer');
  if (depth === 0 && (options?.mode ?? 'document') === 'document')
    throw new XMLStreamError(
      'invalid-path',
      "The path needs a root, as in /order/item, or the option mode: 'fragment'",
    );
  return Target.open(sink, options);
}

function borrow(writer: XMLStreamWriter, options: StringifyOptions): Target {
  checkKeys(options, ['strict'], 'option beside a writer');
  return new Target(writer, checkType(options.strict, 'boolean', 'strict') ?? false);
}

function isWriter(sink: Sink | XMLStreamWriter): sink is XMLStreamWriter {
  return typeof (sink as Partial<XMLStreamWriter> | undefined)?.writeStartElement === 'function';
}

function isIterable(records: unknown): boolean {
  return (
    typeof records === 'object' &&
    records !== null &&
    (Symbol.iterator in records || Symbol.asyncIterator in records)
  );
}
