import { createAsyncReader, createReader, EventType, XMLStreamError } from 'staxkit';

export const utf8 = (text) => new TextEncoder().encode(text);
export const latin1 = (text) => Buffer.from(text, 'latin1');
export const decode = (bytes) => Buffer.from(bytes).toString();

/** Cuts the input into chunks of these sizes, in turn. */
export function cut(input, sizes = [1]) {
  const chunks = [];
  for (let at = 0; at < input.length;)
    chunks.push(input.slice(at, (at += sizes[chunks.length % sizes.length])));
  return chunks;
}

/** All that the reader says about its current event, but for where it is. */
export function describeEvent(reader) {
  const event = { type: EventType[reader.getEventType()], depth: reader.getDepth() };
  if (reader.hasName()) {
    event.name = reader.getName();
    event.declares = Array.from({ length: reader.getNamespaceCount() }, (_, i) => [
      reader.getNamespacePrefix(i),
      reader.getNamespaceURI(i),
    ]);
  }
  if (reader.isStartElement()) {
    event.attributes = Array.from({ length: reader.getAttributeCount() }, (_, i) => ({
      ...reader.getAttributeName(i),
      value: reader.getAttributeValue(i),
    }));
  }
  if (reader.hasText()) Object.assign(event, { text: reader.getText(), continued: reader.isTextContinued() });
  if (event.type === 'PROCESSING_INSTRUCTION')
    Object.assign(event, { target: reader.getPITarget(), data: reader.getPIData() });
  return event;
}

export const describeWithPlace = (reader) => ({
  ...describeEvent(reader),
  start: reader.getLocation(),
  end: reader.getEndLocation(),
});

/** An event in a few characters: `<a b=1>`, `</a>`, `"text"`, `cdata:x`. */
export function brief(reader) {
  const { type, attributes, text, target, data } = describeEvent(reader);
  if (type === 'START_ELEMENT') {
    const pairs = attributes.map(({ value }, i) => ` ${reader.getAttributePrefixedName(i)}=${value}`);
    return `<${reader.getPrefixedName()}${pairs.join('')}>`;
  }
  if (type === 'END_ELEMENT') return `</${reader.getPrefixedName()}>`;
  if (type === 'CHARACTERS') return `"${text}"`;
  if (type === 'PROCESSING_INSTRUCTION') return `pi:${target} ${data}`;
  if (type === 'ENTITY_REFERENCE') return `&${reader.getLocalName()};${text}`;
  return text === undefined ? undefined : `${type.toLowerCase()}:${text}`;
}

/** `{ events, error }` of an input that is read whole or, if it is an array of chunks, fed. */
export function outcome(input, options, describe = describeWithPlace, create = createAsyncReader) {
  const events = [];
  const drain = (reader) => {
    while (reader.hasNext()) {
      reader.next();
      const event = describe(reader);
      if (event !== undefined) events.push(event);
    }
  };
  try {
    if (!Array.isArray(input)) drain(createReader(input, options));
    else {
      const reader = create(options);
      for (const chunk of input) {
        reader.feedInput(chunk);
        drain(reader);
      }
      reader.endOfInput();
      drain(reader);
    }
    return { events };
  } catch (error) {
    if (!(error instanceof XMLStreamError)) throw error;
    const { code, line, column, offset, message } = error;
    return { events, error: { code, line, column, offset, message } };
  }
}

/** The events in brief, without those of the document's start and end. It throws on bad XML. */
export function read(input, options) {
  const { events, error } = outcome(input, options, brief);
  if (error !== undefined) throw Object.assign(new Error(error.message), error);
  return events;
}

/** What the work throws. */
export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

/** A reader that is on the first start tag with this local name. */
export function readerAt(xml, localName, options) {
  const reader = createReader(xml, options);
  while (reader.next() !== EventType.START_ELEMENT || reader.getLocalName() !== localName);
  return reader;
}
