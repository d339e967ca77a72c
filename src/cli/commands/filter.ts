import { logFilter, type LogFilterOptions, observedLogFilter } from '../../filters/log-filter.js';
import { readFile } from '../../node/files.js';
import { sniff } from '../../reader/encoding/sniff.js';
import { XMLStreamError } from '../../xml/errors.js';
import { type Arguments, type Command, UsageError } from '../command.js';
import { filteringWithin, WITHIN_FLAGS } from '../filter-within.js';
import { printable } from '../inputs.js';
import { printError } from '../io.js';
import type { Newline } from '../line-ends.js';
import { forEachOutput, OUTPUT_FLAGS } from '../outputs.js';
import { PATH_FLAGS, pathOptions } from '../path-flags.js';
import { type Lines, printFiltered } from '../print-filtered.js';
import { indentOptions, LAYOUT_FLAGS } from './format.js';

/** The keys that only say how rules work. */
const SETTINGS = ['mask', 'except', 'attributes', 'innerXml', 'namespaces', 'ignoreCase', 'soapHeader'];

export const filter: Command = {
  summary: 'Mask, remove and cap parts of XML',
  usage: '[--anonymize PATH]… [--prune PATH]… [--skip PATH]… [OPTION]… [FILE…]',
  flags: {
    secrets: { help: 'Mask passwords, tokens, keys and card numbers, by a list of names' },
    anonymize: { value: 'PATH', repeats: true, help: 'Mask the attribute, or all values in the element' },
    prune: { value: 'PATH', repeats: true, help: 'Remove the content of the element' },
    skip: { value: 'PATH', repeats: true, help: 'Remove the element' },
    except: { value: 'PATH', repeats: true, help: 'Leave this out of --anonymize, or else of --secrets' },
    attributes: { help: 'Also mask the attributes of what --anonymize and --prune match' },
    'mask-pattern': { value: 'REGEX', repeats: true, help: 'Mask what matches' },
    mask: { value: 'TEXT', help: 'Mask with this, not [*****]' },
    ...PATH_FLAGS,
    'inner-xml': { help: 'Let --skip, too, follow paths into XML that is carried in text' },
    'no-inner-xml': { help: 'Do not follow paths into XML that is carried in text' },
    'max-text': { value: 'N', help: 'Cut text after N characters' },
    'max-cdata': { value: 'N', help: 'Cut CDATA after N characters' },
    'max-attribute': { value: 'N', help: 'Cut attribute values after N characters' },
    'max-comment': { value: 'N', help: 'Cut comments after N characters' },
    'max-document': { value: 'N', help: 'Write at most N bytes of each document' },
    'no-close': { help: 'Write no end tags after that cut' },
    'strip-comments': { help: 'Remove comments' },
    'strip-declaration': { help: 'Remove the XML declaration' },
    ...LAYOUT_FLAGS,
    'soap-header': { help: 'Filter the SOAP header only; the body is neither filtered nor checked' },
    ...WITHIN_FLAGS,
    config: { value: 'FILE', help: 'Read the options of logFilter() from JSON; flags add to them' },
    stats: { help: 'Print how often each rule changed something, to standard error' },
    ...OUTPUT_FLAGS,
  },
  async run(args) {
    const counts = new Map<string, number>();
    const counter = (rule: string): (() => void) => {
      counts.set(rule, 0);
      return () => void counts.set(rule, counts.get(rule)! + 1);
    };
    const options = withFlags(args.has('config') ? readConfig(args.one('config')!) : {}, args);
    const warnings = new Set(hasRule(options) ? [] : ['no rule is given, so nothing is hidden']);
    const rules = observedLogFilter(options, {
      counter: args.has('stats') ? counter : undefined,
      warn: (message) => void warnings.add(message),
    });
    for (const warning of warnings) printError(`staxkit: warning: ${printable(warning)}\n`);
    const within = filteringWithin(args, rules);
    const exit = await (within ? forEachOutput(args, within) : printFiltered(args, rules, linesOf(options)));
    for (const [rule, count] of counts) printError(`${String(count).padStart(8)}  ${printable(rule)}\n`);
    return exit;
  },
};

function hasRule(options: LogFilterOptions): boolean {
  const isRule = (value: unknown): boolean => {
    if (Array.isArray(value)) return value.some(isRule);
    const paths = (value as { paths?: unknown } | null)?.paths;
    return paths === undefined ? value !== false : isRule(paths);
  };
  return Object.entries(options).some(([key, value]) => !SETTINGS.includes(key) && isRule(value));
}

function linesOf({ indent = false, compact = false, maxDocumentLength }: LogFilterOptions): Lines {
  const newline = typeof indent === 'object' ? (indent.newline as Newline | undefined) : undefined;
  // Line ends are changed after the cap has counted them.
  const usual = maxDocumentLength === undefined ? 'own' : undefined;
  return {
    ended: false,
    compact: compact !== false,
    newline: indent === false ? undefined : (newline ?? usual),
  };
}

/** A flag chooses the layout, but what the config says is prose stays so. */
function layoutFlags(config: LogFilterOptions, args: Arguments): LogFilterOptions {
  const given = [config.indent, config.compact].find((layout) => typeof layout === 'object');
  const prose = Object.fromEntries(
    Object.entries(given ?? {}).filter(([key]) => ['except', 'namespaces', 'ignoreCase'].includes(key)),
  );
  const indent = indentOptions(args);
  if (indent !== undefined) return { indent: { ...prose, ...indent }, compact: false };
  return args.has('compact') ? { indent: false, compact: prose } : {};
}

function withFlags(config: LogFilterOptions, args: Arguments): LogFilterOptions {
  const added = <T>(given: T | readonly T[] | undefined, flag: string): (T | string)[] | undefined =>
    args.has(flag) ? [...([given ?? []].flat() as T[]), ...args.all(flag)] : undefined;
  const switched = (flag: string, value: boolean): boolean | undefined =>
    args.has(flag) ? value : undefined;
  const { namespaces, ignoreCase } = pathOptions(args);
  const sized =
    typeof config.maxDocumentLength === 'number'
      ? { length: config.maxDocumentLength }
      : config.maxDocumentLength;
  const length = args.count('max-document') ?? sized?.length;
  if (length === undefined && args.has('no-close')) throw new UsageError('--no-close needs --max-document');
  if (args.has('inner-xml') && args.has('no-inner-xml'))
    throw new UsageError('--inner-xml and --no-inner-xml exclude each other');

  const flags: LogFilterOptions = {
    maskSecrets: args.has('secrets') ? config.maskSecrets || true : undefined,
    anonymize: added(config.anonymize, 'anonymize'),
    prune: added(config.prune, 'prune'),
    skip: added(config.skip, 'skip'),
    except: added(config.except, 'except'),
    maskPattern: added(config.maskPattern, 'mask-pattern'),
    mask: args.one('mask'),
    namespaces: namespaces && { ...config.namespaces, ...namespaces },
    ignoreCase,
    innerXml: switched('no-inner-xml', false) ?? switched('inner-xml', true),
    attributes: switched('attributes', true),
    maxTextLength: args.count('max-text'),
    maxCDataLength: args.count('max-cdata'),
    maxAttributeLength: args.count('max-attribute'),
    maxCommentLength: args.count('max-comment'),
    maxDocumentLength:
      length === undefined ? undefined : { length, close: switched('no-close', false) ?? sized?.close },
    stripComments: switched('strip-comments', true),
    stripDeclaration: switched('strip-declaration', true),
    ...layoutFlags(config, args),
    soapHeader: switched('soap-header', true),
  };
  return {
    ...config,
    ...Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined)),
  };
}

function readConfig(path: string): LogFilterOptions {
  const bytes = readFile(path);
  try {
    // Editors on Windows save JSON with a byte order mark, or in UTF-16.
    const text = new TextDecoder(sniff(bytes, true)?.encoding?.name, { fatal: true }).decode(bytes);
    const options = JSON.parse(text) as LogFilterOptions;
    checkNoRepeatedKeys(text);
    logFilter(options);
    return options;
  } catch (error) {
    const message =
      error instanceof SyntaxError || error instanceof XMLStreamError
        ? error.message
        : 'The file is not in UTF-8 or UTF-16';
    throw new UsageError(`${printable(path)}: ${message}`);
  }
}

/** `JSON.parse` keeps the last of two equal keys, which would silently drop the rules under the first. */
function checkNoRepeatedKeys(json: string): void {
  const objects: Set<string>[] = [];
  for (const [token, text, colon] of json.matchAll(/("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g)) {
    if (token === '{') objects.push(new Set());
    else if (token === '}') objects.pop();
    else if (colon !== undefined) {
      const key = JSON.parse(text) as string;
      if (objects.at(-1)!.has(key)) throw new SyntaxError(`The key ${text} is given twice`);
      objects.at(-1)!.add(key);
    }
  }
}
