import { open } from 'node:fs/promises';
import { parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Pump } from '../async/pump.js';
import { resolveSelectOptions, type SelectOptions } from '../async/select.js';
import { checkStreamOptions, type XMLSource } from '../async/source.js';
import type { Paths } from '../paths/parse.js';
import type { Ancestor } from '../reader/element/element.js';
import { serializeStartTag } from '../reader/element/serialize.js';
import { checkCount, checkType, invalidOption } from '../xml/options.js';
import { PartFiles } from './part-files.js';
import { type CopiedRecord, recordSelector } from './split-records.js';

/** What to split at, and where the files go. */
export interface SplitOptions extends SelectOptions {
  /** The elements that are records. */
  at: Paths;
  /** The folder of the files. It is made if need be. */
  out: string;
  /** Leave out records that lack this child, or this path from the record. */
  having?: string;
  /** Records in a file. Default 1. */
  perFile?: number;
  /** Files are called `name-000001.xml` and so on. Default: the input file's name, or `'part'`. */
  name?: string;
  /** Name each file by this value of its first record, such as `@id` or `name/last`, made safe and unique. */
  nameBy?: string;
  /** Replace files of the same name. Default false. */
  overwrite?: boolean;
}

const KEYS = ['at', 'out', 'having', 'perFile', 'name', 'nameBy', 'overwrite', 'ignoreCase'] as const;

/** What a split has done. */
export interface SplitResult {
  /** The paths of the files, in order. */
  files: string[];
  /** How many records were written, and how many were left out for lack of the child. */
  records: number;
  skipped: number;
}

/**
 * Writes the records of a file, or of any source but a string, to numbered files. Each has the records inside
 * their original ancestors. After an error the finished files stay, and there is no half-written one.
 *
 * ```ts
 * const { files } = await splitFile('staff.xml', { at: '/company/staff', perFile: 1000, out: 'parts' });
 * ```
 */
export async function splitFile(
  input: string | URL | XMLSource,
  options: SplitOptions,
): Promise<SplitResult> {
  const {
    at,
    out,
    having,
    perFile = 1,
    name,
    nameBy,
    overwrite,
    ...rest
  } = checkStreamOptions(options, KEYS);
  const { settings, pathOptions, signal } = resolveSelectOptions(rest);
  const path = input instanceof URL ? fileURLToPath(input) : typeof input === 'string' ? input : undefined;
  if (typeof out !== 'string' || out === '') throw invalidOption('out', 'the path of a folder');
  if (name !== undefined && (typeof name !== 'string' || !/^[^/\\\p{Cc}]+$/u.test(name)))
    throw invalidOption('name', 'a file name without slashes or control characters');
  checkCount(perFile, 'perFile', 1);
  const selector = recordSelector(at, having, nameBy, pathOptions);
  const files = new PartFiles(
    out,
    name ?? defaultName(path),
    checkType(overwrite, 'boolean', 'overwrite') ?? false,
    nameBy !== undefined,
  );
  const parts = new Parts(files, perFile);
  const source = path === undefined ? (input as XMLSource) : readChunks(path);
  try {
    for await (const record of new Pump(source, settings, signal, (reader) => () => selector.next(reader)))
      parts.add(record);
    parts.finish();
  } finally {
    files.discard();
  }
  return { files: files.paths, records: parts.records, skipped: parts.skipped };
}

export function defaultName(path: string | undefined): string {
  return path === undefined ? 'part' : parse(path).name;
}

/** One buffer serves all chunks, where a stream would leave each to the collector. */
export async function* readChunks(path: string): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(65536);
    for (let length; (length = (await file.read(buffer, 0, buffer.length)).bytesRead) > 0;)
      yield buffer.subarray(0, length);
  } finally {
    await file.close();
  }
}

/** Deals records out to files, and opens and closes their ancestors around them. */
class Parts {
  records: number = 0;
  skipped: number = 0;
  /** Of the current file: its number of records, the value that names it, and its innermost open element. */
  private count: number = 0;
  private name: string | undefined = undefined;
  private inner: Ancestor | undefined = undefined;

  constructor(
    private readonly files: PartFiles,
    private readonly perFile: number,
  ) {}

  add(record: CopiedRecord): void {
    if (record.hasChild()) this.write(record);
    else this.skipped++;
    record.release();
  }

  finish(): void {
    if (this.count === 0) return;
    this.closeTo(undefined);
    this.files.write('\n');
    this.files.finish(this.name);
    this.count = 0;
  }

  private write(record: CopiedRecord): void {
    const { files } = this;
    const shared = commonAncestor(this.inner, record.parent);
    // A file has one root.
    if (shared === undefined) this.finish();
    if (this.count === 0) this.name = record.name;
    if (this.count === 0) files.write(`<?xml version="${record.xml11 ? '1.1' : '1.0'}" encoding="UTF-8"?>\n`);
    if (this.count === 0 && record.doctype !== undefined) files.write(`${record.doctype}\n`);
    this.closeTo(shared);
    this.openTo(record.parent, record.doctype !== undefined);
    files.write(record.bytes());
    if (this.inner !== undefined) files.write('\n');
    this.records++;
    if (++this.count === this.perFile) this.finish();
  }

  private closeTo(outer: Ancestor | undefined): void {
    for (; this.inner !== outer; this.inner = this.inner!.parent)
      this.files.write(`</${this.inner!.element.name}>${this.inner!.depth > 1 ? '\n' : ''}`);
  }

  private openTo(inner: Ancestor | undefined, hasDoctype: boolean): void {
    const missing: Ancestor[] = [];
    for (let link = inner; link !== this.inner; link = link!.parent) missing.push(link!);
    for (const { element, parent } of missing.reverse())
      this.files.write(`${serializeStartTag(element, parent?.element.getNamespaceContext(), hasDoctype)}\n`);
    this.inner = inner;
  }
}

function commonAncestor(a: Ancestor | undefined, b: Ancestor | undefined): Ancestor | undefined {
  while (a !== b) {
    if ((a?.depth ?? 0) > (b?.depth ?? 0)) a = a!.parent;
    else b = b!.parent;
  }
  return a;
}
