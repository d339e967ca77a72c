import { createAsyncReader, createLogProcessor, createWriter } from 'staxkit';

/** A stage that changes nothing, and keeps the rule filters around it from merging. */
export function copyAll(reader, writer) {
  while (reader.hasNext()) {
    reader.next();
    writer.copyEventFromReader(reader);
  }
}

/** Without a cache, so that the filter really gets these chunks. */
export function logOfChunks(chunks, filter, options) {
  const processor = createLogProcessor(filter, { ...options, cacheSize: 0 });
  for (const chunk of chunks) processor.payload(chunk);
  return processor.close();
}

export const escape = (text) =>
  text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll(']]>', ']]&gt;');
export const inCData = (text) => `<![CDATA[${text.replaceAll(']]>', ']]]]><![CDATA[>')}]]>`;

/** Throws what the filter throws. */
export function filterInChunks(chunks, filter, options) {
  const reader = createAsyncReader(options);
  const writer = createWriter({ mode: 'fragment' });
  for (const chunk of chunks) {
    reader.feedInput(chunk);
    filter.filter(reader, writer);
  }
  reader.endOfInput();
  filter.filter(reader, writer);
  return writer.toString();
}
