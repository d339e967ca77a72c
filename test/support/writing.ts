import { createWriter } from 'staxkit';

/** What the work writes, to its end. */
export function written(work, options) {
  const writer = createWriter(options);
  work(writer);
  writer.close();
  return writer.toString();
}

/** The same, inside the start tag of a root `r`. */
export function inRoot(work, options) {
  return written((writer) => {
    writer.writeStartElement('r');
    work(writer);
  }, options);
}
