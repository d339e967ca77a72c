import * as staxkit from 'staxkit';
import type { Filter, ReaderOptions, ValidationError, XMLStreamReader } from 'staxkit';
import { fileResolver } from 'staxkit/node';
import { createSaxesReader } from 'staxkit/saxes';
import { CanonicalForm } from './canonical.js';
import { type Case, SUITE } from './cases.js';

const {
  createAsyncReader,
  createReader,
  createWriter,
  dtdValidator,
  EventType,
  filterXmlToBytes,
  XMLStreamError,
} = staxkit;

/** Returns what is wrong, if anything is. */
export type Check = (testCase: Case) => string | undefined;
/** A way of reading. It calls `take` with the reader whenever that may have events. */
type Way = (bytes: Uint8Array, options: ReaderOptions, take: (reader: XMLStreamReader) => void) => void;
type Rewrite = (bytes: Uint8Array, options: ReaderOptions) => Uint8Array;

interface Outcome {
  readonly text?: string;
  readonly error?: staxkit.XMLStreamError;
}

interface Row {
  readonly title: string;
  readonly applies: (testCase: Case) => boolean;
  readonly ours: Check;
  /** The same check with the saxes engine, where it can be made. */
  readonly saxes?: Check;
}

const resolveEntity = fileResolver(SUITE);
const optionsOf = ({ url, namespaces }: Case): ReaderOptions => ({ resolveEntity, baseURI: url, namespaces });

const WAYS: Record<string, Way> = {
  whole: (bytes, options, take) => take(createReader(bytes, options)),
  'byte by byte'(bytes, options, take) {
    const reader = createAsyncReader(options);
    for (let at = 0; at < bytes.length; at++) {
      reader.feedInput(bytes.subarray(at, at + 1));
      take(reader);
    }
    reader.endOfInput();
    take(reader);
  },
  'kernel off': (bytes, options, take) => take(createReader(bytes, { ...options, simd: false })),
};

const withSaxes: Way = (bytes, { namespaces }, take) => {
  const reader = createSaxesReader({ namespaces });
  reader.feedInput(bytes);
  reader.endOfInput();
  take(reader);
};

function read(
  way: Way,
  bytes: Uint8Array,
  options: ReaderOptions,
  shown: (type: staxkit.EventType) => boolean = () => true,
): Outcome {
  const form = new CanonicalForm();
  try {
    way(bytes, options, (reader) => {
      for (const type of reader) if (shown(type)) form.add(type, reader);
    });
    return { text: form.text };
  } catch (error) {
    if (!(error instanceof XMLStreamError)) throw error;
    return { error };
  }
}

function verdict(way: Way, validating: boolean): Check {
  return (testCase) => {
    const problems: ValidationError[] = [];
    const validator = validating
      ? dtdValidator({ onInvalid: (problem) => problems.push(problem) })
      : undefined;
    const { error } = read(way, testCase.bytes, { ...optionsOf(testCase), validator });
    if (testCase.type === 'not-wf') return error === undefined ? 'was accepted' : undefined;
    if (error !== undefined) return error.message;
    if (testCase.type === 'valid') return problems[0]?.message;
    return validating && problems.length === 0 ? 'was found valid' : undefined;
  };
}

function output(way: Way): Check {
  return (testCase) => {
    const { text, error } = read(way, testCase.bytes, optionsOf(testCase));
    return error?.message ?? difference(text, testCase.output);
  };
}

function difference(actual: string | undefined, expected: string | undefined): string | undefined {
  return actual === expected
    ? undefined
    : `gave ${JSON.stringify(actual).slice(0, 300)}, not ${JSON.stringify(expected).slice(0, 300)}`;
}

/** `rewrite` must give well-formed XML, and unless it `changes` the content, the same content. */
function survives(rewrite: Rewrite, changes: boolean): Check {
  const content = (bytes: Uint8Array, options: ReaderOptions): Outcome =>
    read(WAYS.whole, bytes, options, (type) => type !== EventType.DTD && type !== EventType.START_DOCUMENT);
  return (testCase) => {
    const options = optionsOf(testCase);
    const { text, error } = content(rewrite(testCase.bytes, options), options);
    return error?.message ?? (changes ? undefined : difference(text, content(testCase.bytes, options).text));
  };
}

function copy(bytes: Uint8Array, options: ReaderOptions): Uint8Array {
  const reader = createReader(bytes, options);
  const writer = createWriter();
  while (reader.hasNext()) {
    reader.next();
    writer.copyEventFromReader(reader);
  }
  return writer.toBytes();
}

const ABSENT = '//no-such-name';
const LONG = 1_000_000;
const IDLE_FILTERS = {
  skipElement: staxkit.skipElement(ABSENT),
  prune: staxkit.prune(ABSENT),
  anonymize: staxkit.anonymize([ABSENT, '//@no-such-name']),
  maxTextLength: staxkit.maxTextLength(LONG),
  maxCDataLength: staxkit.maxCDataLength(LONG),
  maxAttributeLength: staxkit.maxAttributeLength(LONG),
  maxCommentLength: staxkit.maxCommentLength(LONG),
  maxDocumentLength: staxkit.maxDocumentLength(LONG),
  maskPattern: staxkit.maskPattern(/no such text/),
  stripComments: staxkit.stripComments(),
  stripDeclaration: staxkit.stripDeclaration(),
  soapHeader: staxkit.soapHeader(staxkit.anonymize(ABSENT)),
  logFilter: staxkit.logFilter({
    anonymize: ABSENT,
    maskPattern: 'no such text',
    stripComments: true,
    maxTextLength: LONG,
  }),
};
const BUSY_FILTERS = {
  skipElement: staxkit.skipElement('/*/*'),
  prune: staxkit.prune('/*'),
  anonymize: staxkit.anonymize(['/*', '//@*'], { mask: '<&"\'--?>]]>' }),
  maxTextLength: staxkit.maxTextLength(1),
  maxCDataLength: staxkit.maxCDataLength(1),
  maxAttributeLength: staxkit.maxAttributeLength(1),
  maxCommentLength: staxkit.maxCommentLength(1),
  maxDocumentLength: staxkit.maxDocumentLength(5000),
  maskPattern: staxkit.maskPattern(/[aeiou]/),
  indent: staxkit.indent({ innerXml: true }),
  compact: staxkit.compact(),
};

function everyFilter(filters: Record<string, Filter>, changes: boolean): Check {
  return (testCase) => {
    for (const [name, filter] of Object.entries(filters)) {
      // A cut that comes before the root leaves no document to check.
      if (changes && name === 'maxDocumentLength' && cutsProlog(testCase, filter)) continue;
      const problem = survives(
        (bytes, options) => filterXmlToBytes(bytes, filter, options),
        changes,
      )(testCase);
      if (problem !== undefined) return `${name}: ${problem}`;
    }
    return undefined;
  };
}

function cutsProlog(testCase: Case, filter: Filter): boolean {
  const options = optionsOf(testCase);
  return (
    read(WAYS.whole, filterXmlToBytes(testCase.bytes, filter, options), options).error?.code ===
    'missing-root'
  );
}

const any = (): boolean => true;
const wellFormed = ({ type }: Case): boolean => type !== 'not-wf';
const hasOutput = ({ output }: Case): boolean => output !== undefined;

/** The rows of the table. */
export const ROWS: readonly Row[] = [
  ...Object.entries(WAYS).flatMap(([name, way]) => [
    {
      title: `Well-formedness, ${name}`,
      applies: any,
      ours: verdict(way, false),
      saxes: name === 'whole' ? verdict(withSaxes, false) : undefined,
    },
    { title: `Validity, ${name}`, applies: any, ours: verdict(way, true) },
    {
      title: `Canonical output, ${name}`,
      applies: hasOutput,
      ours: output(way),
      saxes: name === 'whole' ? output(withSaxes) : undefined,
    },
  ]),
  { title: 'Copied by the writer: same content', applies: wellFormed, ours: survives(copy, false) },
  {
    title: 'Filters that match nothing: same content',
    applies: wellFormed,
    ours: everyFilter(IDLE_FILTERS, false),
  },
  { title: 'Filters that match: well-formed', applies: wellFormed, ours: everyFilter(BUSY_FILTERS, true) },
];
