// Whether a text holds, in a tag, a name that some path needs. The text need not be well-formed.
import { Byte, isSpace } from '../xml/characters.js';
import { isScalar } from '../xml/utf8.js';
import { decodeEscapes, isEncoded, mayBeEncoded } from './encoded.js';
import { mayStandFor, someGarbledName } from './garbled.js';
import { fitOfLocal } from './names.js';
import { linkSteps, type PathStep } from './steps.js';
import { hasPredicates, type ParsedStep } from './syntax.js';
import { Truth } from './truth.js';

/** What could spell a name once it is unescaped or joined up. */
const DISGUISE = /&(?:amp;)*(?:lt;|quot;|apos;|#)|<[!?]/;
/** The same for names in ASCII, which the references that prose is full of, such as `&#160;` and `&#x2019;`, cannot spell. */
const DISGUISE_OF_ASCII =
  /&(?:amp;)*(?:lt;|quot;|apos;|#(?!(?:1[3-9]\d|[2-9]\d\d|[1-9]\d{3}|x[89a-fA-F][\da-fA-F]|x2[\da-fA-F]{3});))|<[!?]/;
/** These can put a value under a name that stands in no tag. */
const DECLARATION = /<!(?:ENTITY|ATTLIST)/;
const UNDISGUISE =
  /&(?:amp;)*(?:(lt|gt|quot|apos)|#(\d+)|#x([\da-fA-F]+));|<!--[^-]*(?:-[^-]+)*-->|<\?[^?]*\?>|<!\[CDATA\[|\]\]>/g;
const NAMED: Record<string, string> = { lt: '<', gt: '>', quot: '"', apos: "'" };
/** A text that still changes after this many rounds is taken to hold a name. */
const MAX_ROUNDS = 8;
/** How much of a long text is searched again with the next part, for a name that lies across the two. */
export const OVERLAP = 1024;

/** Whether markup, escaped or not, may start in this text, be it only once more is added at its end. */
export function mayStartMarkup(text: string): boolean {
  const last = text.lastIndexOf('&');
  return (
    text.includes('<') ||
    mayBeEncoded(text) ||
    (last >= 0 && (DISGUISE.test(text) || /^&(?:amp;)*[a-z]{0,4}$/.test(text.slice(last))))
  );
}

/** Whether a reader would find markup in this text, at once or after it has resolved references. */
export function hasReadableMarkup(text: string): boolean {
  return text.includes('<') || DISGUISE.test(text);
}

/** Whether the text may have a tag, however that is escaped. */
export function mayHaveTag(text: string): boolean {
  return /<[^\s\d=]/.test(text) || DISGUISE.test(text) || isEncoded(text);
}

const ofSteps = new WeakMap<ParsedStep, SoughtNames>();

/** The name of one step of a predicate. */
export function namesOfStep(step: ParsedStep): SoughtNames {
  let sought = ofSteps.get(step);
  if (sought === undefined) {
    const path = { source: '', steps: [step], unboundPrefix: undefined };
    ofSteps.set(step, (sought = new SoughtNames(linkSteps({ path, value: true, reachesInside: true }, 0))));
  }
  return sought;
}

export class SoughtNames {
  readonly empty: boolean;
  readonly elements = new NameSet();
  readonly attributes = new NameSet();
  /** Whether a path has only wildcards left, so that any tag may match. */
  readonly anyTag: boolean;
  /** Whether a path asks for more than a name, so that it matters what stands before and around a tag. */
  readonly needContext: boolean;
  /** Matches every text that is worth the search, and is much faster than that. */
  private readonly hint: RegExp;
  private lastUnion: { readonly other: SoughtNames; readonly union: SoughtNames } | undefined = undefined;

  constructor(private readonly steps: readonly PathStep<unknown>[]) {
    // An attribute step without "//" is for the element that holds the text, not for one inside it.
    const live = steps.filter(
      (step) => step.target.reachesInside === true && !step.text && (step.descendant || !step.attribute),
    );
    this.empty = live.length === 0;
    this.anyTag = live.some((step) => step.landmark === undefined);
    this.needContext = live.some(
      (step) => !step.descendant || step.next !== undefined || hasPredicates(step),
    );
    for (const { landmark } of live) {
      if (landmark !== undefined) (landmark.attribute ? this.attributes : this.elements).add(landmark);
    }
    const names = live.map(
      ({ landmark }) => (landmark?.localName ?? landmark?.fragment)?.replaceAll('.', '\\.') ?? '<',
    );
    // Changing case can change the length of a name that is not ASCII.
    const anyCase = live.some(({ landmark }) => landmark?.ignoreCase === true);
    const ascii = !names.some((name) => /[^ -~]/.test(name));
    const spellings = anyCase && !ascii ? ['<'] : new Set(names);
    const disguise = ascii && !anyCase ? DISGUISE_OF_ASCII : DISGUISE;
    this.hint = new RegExp([...spellings, disguise.source].join('|'), anyCase ? 'iu' : '');
  }

  /** These names and the others. */
  with(other: SoughtNames | undefined): SoughtNames {
    if (other === undefined || other === this) return this;
    if (this.lastUnion?.other !== other)
      this.lastUnion = { other, union: new SoughtNames([...this.steps, ...other.steps]) };
    return this.lastUnion.union;
  }

  /** Unless the text is `whole`, a declaration counts as a name, since what it defines may be used later. */
  occurIn(text: string, whole: boolean = true): boolean {
    return this.hint.test(text) || isEncoded(text) ? this.search(text, whole, false) : this.hasGarbled(text);
  }

  /** Escapes of URLs and JSON are taken off in a second search, as they could spell a comment around a name. */
  private search(given: string, whole: boolean, decodes: boolean): boolean {
    let encoded = false;
    for (let round = 0, text = given; round < MAX_ROUNDS; round++) {
      if (this.hasElement(text) || this.hasAttribute(text) || this.hasGarbled(text)) return true;
      const disguised = DISGUISE.test(text);
      if (disguised && DECLARATION.test(text) && (!whole || this.hasWord(text))) return true;
      let plainer = disguised ? text.replace(UNDISGUISE, undisguise) : text;
      if (isEncoded(text)) {
        encoded = true;
        if (decodes) plainer = decodeEscapes(plainer);
      }
      if (plainer === text) return encoded && !decodes && this.search(given, whole, true);
      text = plainer;
    }
    return true;
  }

  private hasGarbled(text: string): boolean {
    return (
      text.includes('<') &&
      someGarbledName(text, (name, isAttribute) =>
        isAttribute ? this.attributes.mayHave(name) : this.anyTag || this.elements.mayHave(name),
      )
    );
  }

  private hasWord(text: string): boolean {
    for (let from = 0, at = 0; at <= text.length; at++) {
      if (isNameUnit(text.charCodeAt(at)) && text.charCodeAt(at) !== COLON) continue;
      if (this.elements.has(text, from, at) || this.attributes.has(text, from, at)) return true;
      from = at + 1;
    }
    return false;
  }

  private hasElement(text: string): boolean {
    for (let at = text.indexOf('<'); at >= 0; at = text.indexOf('<', at)) {
      let from = text.charCodeAt(++at) === Byte.Slash ? ++at : at;
      for (; isNameUnit(text.charCodeAt(at)); at++) if (text.charCodeAt(at) === COLON) from = at + 1;
      if (at > from && (this.anyTag || this.elements.has(text, from, at))) return true;
    }
    return false;
  }

  private hasAttribute(text: string): boolean {
    const firstTag = this.attributes.lengths === 0 ? -1 : text.indexOf('<');
    for (let at = firstTag < 0 ? -1 : text.indexOf('=', firstTag); at >= 0; at = text.indexOf('=', at + 1)) {
      let to = at;
      while (isSpace(text.charCodeAt(to - 1))) to--;
      let from = to;
      while (isNameUnit(text.charCodeAt(from - 1)) && text.charCodeAt(from - 1) !== COLON) from--;
      // After these it is a parameter of a URL.
      const inQuery = text[from - 1] === '?' || text[from - 1] === '&' || text[from - 1] === ';';
      if (!inQuery && this.attributes.has(text, from, to)) return true;
    }
    return false;
  }
}

class NameSet {
  /** A bit for each length, modulo 32, which spares most lookups. */
  lengths = 0;
  private readonly exact = new Set<string>();
  private readonly folded = new Set<string>();
  private readonly wildcards: ParsedStep[] = [];

  add(step: ParsedStep): void {
    const { localName, ignoreCase } = step;
    if (localName === undefined) {
      this.wildcards.push(step);
      this.lengths = -1;
      return;
    }
    (ignoreCase ? this.folded : this.exact).add(localName);
    // Changing case can change the length of a name that is not ASCII.
    this.lengths |= ignoreCase && /[^ -~]/.test(localName) ? -1 : 1 << localName.length;
  }

  has(text: string, from: number, to: number): boolean {
    if ((this.lengths & (1 << (to - from))) === 0) return false;
    const name = text.slice(from, to);
    if (this.exact.has(name) || (this.folded.size > 0 && this.folded.has(name.toLowerCase()))) return true;
    return name !== '' && this.wildcards.some((step) => fitOfLocal(step, name) !== Truth.No);
  }

  /** Whether a name with gaps may be one of these. */
  mayHave(garbled: string): boolean {
    for (const name of this.exact) if (mayStandFor(garbled, name)) return true;
    for (const name of this.folded) if (mayStandFor(garbled.toLowerCase(), name)) return true;
    return this.wildcards.length > 0;
  }
}

const COLON = 0x3a;

function isNameUnit(unit: number): boolean {
  if (unit >= 0x80) return unit >= 0xb7 && unit !== 0x2028;
  const letter = (unit | 0x20) >= 0x61 && (unit | 0x20) <= 0x7a;
  return letter || (unit >= Byte.Dash && unit <= COLON && unit !== Byte.Slash) || unit === 0x5f;
}

function undisguise(_match: string, named?: string, decimal?: string, hex?: string): string {
  if (named !== undefined) return NAMED[named];
  const code = decimal !== undefined ? Number(decimal) : hex !== undefined ? parseInt(hex, 16) : -1;
  return isScalar(code) ? String.fromCodePoint(code) : '';
}
