// Writes objects that have no shape. It does not recurse, since they may nest deeper than the stack.
import { formatDouble } from '../../writer/format.js';
import type { XMLStreamWriter } from '../../writer/xml-stream-writer.js';
import { isQName } from '../../xml/characters.js';
import { XMLStreamError } from '../../xml/errors.js';
import { type Data, isPlainObject } from '../keys.js';
import { cycleError, lookBack, misfit, withPath } from '../problem.js';
import type { Target } from '../target.js';
import { ATTRIBUTE_MARK, attributeName, TEXT_KEY } from './form.js';

/** An open element, and how far its keys have been written. */
interface Frame {
  readonly object: Data;
  readonly keys: readonly string[];
  /** Taking them all at once is faster than looking each up. */
  readonly values: readonly unknown[];
  key: number;
  /** While the key has an array: its items, and how many of them have been begun. */
  items: readonly unknown[] | undefined;
  count: number;
  /** Whether it has a text that has not been written yet. */
  awaitsText: boolean;
}

const MARK = ATTRIBUTE_MARK.charCodeAt(0);
const TEXT = 'a string, a number, a bigint or a boolean';

/** Writes an element for each key. */
export function writePlain(target: Target, content: unknown): void {
  const walk = new Walk(target);
  try {
    walk.run(content);
  } catch (error) {
    const { path, badKey } = walk.where();
    // A key may be data, so it is told by its number.
    const isAboutKey = badKey > 0 && error instanceof XMLStreamError;
    const reported = isAboutKey
      ? new XMLStreamError('invalid-name', `Key number ${badKey} is no XML name`)
      : error;
    throw withPath(reported, target.fullPath(path));
  }
}

class Walk {
  /** The first stands for no element. */
  private readonly frames: Frame[] = [];
  private readonly writer: XMLStreamWriter;

  constructor(private readonly target: Target) {
    this.writer = target.writer;
  }

  run(content: unknown): void {
    const { frames, writer } = this;
    if (!isPlainObject(content)) throw misfit('a plain object, whose key is the name of the root', content);
    if (Object.keys(content).some((key) => key.charCodeAt(0) === MARK))
      throw new XMLStreamError('invalid-value', 'An attribute must be inside the object of an element');
    let frame = this.open(content);
    for (;;) {
      const { keys, items } = frame;
      if (items !== undefined && frame.count < items.length)
        frame = this.writeChild(frame, items[frame.count++]);
      else if (++frame.key < keys.length) frame = this.writeKey(frame, keys[frame.key]);
      else {
        frames.pop();
        if (frames.length === 0) return;
        frame = frames[frames.length - 1];
        writer.writeEndElement();
      }
    }
  }

  /** The path of what is being written. If its last key is no name, the path lacks it, and `badKey` counts it. */
  where(): { path: string; badKey: number } {
    let path = '';
    for (const { keys, key: index, items, count } of this.frames) {
      const key: string | undefined = keys[index];
      if (key === undefined || key === TEXT_KEY) break;
      if (!isQName(key.charCodeAt(0) === MARK ? key.slice(1) : key)) return { path, badKey: index + 1 };
      path += items === undefined ? `/${key}` : `/${key}[${count}]`;
    }
    return { path, badKey: 0 };
  }

  /** This and `writeChild` give the frame to go on with. */
  private writeKey(frame: Frame, key: string): Frame {
    frame.items = undefined;
    if (key.charCodeAt(0) === MARK) return frame;
    const value = frame.values[frame.key];
    if (value === undefined) return frame;
    if (key === TEXT_KEY) {
      this.writer.writeCharacters(textOf(value, TEXT));
      frame.awaitsText = false;
    } else if (Array.isArray(value)) {
      frame.items = value;
      frame.count = 0;
    } else return this.writeChild(frame, value);
    return frame;
  }

  private writeChild(parent: Frame, value: unknown): Frame {
    const { writer } = this;
    // A text, even an empty one, keeps `indent` from adding blanks to the one that is to come.
    if (parent.awaitsText) writer.writeCharacters('');
    const name = parent.keys[parent.key];
    const outermost = this.frames.length === 1;
    if (typeof value === 'string' && value !== '' && !outermost) {
      writer.writeTextElement(name, value);
      return parent;
    }
    writer.writeStartElement(name);
    if (outermost) this.target.declare();
    if (isPlainObject(value)) {
      if (this.frames[lookBack(this.frames.length)].object === value) throw cycleError();
      return this.open(value);
    }
    if (value !== '') writer.writeCharacters(textOf(value, `a plain object, ${TEXT}`));
    writer.writeEndElement();
    return parent;
  }

  private open(object: Data): Frame {
    const keys = Object.keys(object);
    const values = Object.values(object);
    const frame: Frame = { object, keys, values, key: -1, items: undefined, count: 0, awaitsText: false };
    this.frames.push(frame);
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      if (key === TEXT_KEY) frame.awaitsText = values[index] !== undefined;
      if (key.charCodeAt(0) !== MARK) continue;
      frame.key = index;
      const value = values[index];
      if (value !== undefined) this.writer.writeAttribute(attributeName(key), textOf(value, TEXT));
    }
    frame.key = -1;
    return frame;
  }
}

function textOf(value: unknown, wanted: string): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return formatDouble(value);
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  throw misfit(wanted, value);
}
