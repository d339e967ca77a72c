// The ways of running a filter. Each gives all that its caller could see.

function* cut(bytes, sizes) {
  // A long input in tiny chunks would only take time.
  const scale = bytes.length > 10_000 ? 97 : 1;
  for (let at = 0, index = 0; at < bytes.length; index++)
    yield bytes.subarray(at, (at += scale * sizes[index % sizes.length]));
}

function ofLog({ text, status, error, warnings }) {
  // How far the input has been read when a filter stops is not promised.
  const codes = status === 'truncated' || status === 'failed' ? [] : warnings.map(({ code }) => code);
  return {
    text,
    status,
    error: error?.message,
    warnings: codes.filter((code) => code !== 'dropped-in-doubt'),
  };
}

const byHand = (writerOptions, wrap) => (staxkit, bytes, filter, options, sizes) => {
  const fed = staxkit.createAsyncReader(options);
  const reader = wrap?.(staxkit, fed) ?? fed;
  const writer = staxkit.createWriter({ mode: 'fragment', ...writerOptions });
  for (const chunk of cut(bytes, sizes)) {
    fed.feedInput(chunk);
    filter.filter(reader, writer);
  }
  fed.endOfInput();
  filter.filter(reader, writer);
  return writer.toString();
};

export const DRIVERS = {
  whole: (staxkit, bytes, filter, options) => staxkit.filterXml(bytes, filter, options),
  chunks: (staxkit, bytes, filter, options, sizes) => staxkit.filterXml(cut(bytes, sizes), filter, options),
  log: (staxkit, bytes, filter, options) => ofLog(staxkit.filterForLog(bytes, filter, options)),
  processor(staxkit, bytes, filter, options, sizes) {
    const processor = staxkit.createLogProcessor(filter, { ...options, cacheSize: 0 });
    for (const chunk of cut(bytes, sizes)) processor.payload(chunk);
    return ofLog(processor.close());
  },
  byHand: byHand({}),
  toIndenting: byHand({ indent: 1 }),
  toLatin1: byHand({ encoding: 'ISO-8859-1', illegalCharacters: 'replace' }),
  fromFiltered: byHand({}, ({ createFilteredReader, EventType }, reader) =>
    createFilteredReader(reader, () => reader.getEventType() !== EventType.PROCESSING_INSTRUCTION),
  ),
};
