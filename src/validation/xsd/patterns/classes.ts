// The character classes that patterns can name (part 2, F.1.1).
import { isSpace, NAME_PART, NAME_START } from '../../../xml/characters.js';

/** Whether a code point is in the class. */
export type CharacterClass = (code: number) => boolean;

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?)$/;

/**
 * Each block's name and first code point, in hex. It ends where the next one starts; `-` names a gap. They are those
 * of Unicode 3.1, which XML Schema lists, and then the later names for parts of the same ranges.
 */
const BLOCK_STARTS = `BasicLatin 0 Latin-1Supplement 80 LatinExtended-A 100 LatinExtended-B 180 IPAExtensions 250
  SpacingModifierLetters 2B0 CombiningDiacriticalMarks 300 Greek 370 Cyrillic 400 - 500 Armenian 530 Hebrew 590
  Arabic 600 Syriac 700 - 750 Thaana 780 - 7C0 Devanagari 900 Bengali 980 Gurmukhi A00 Gujarati A80 Oriya B00
  Tamil B80 Telugu C00 Kannada C80 Malayalam D00 Sinhala D80 Thai E00 Lao E80 Tibetan F00 Myanmar 1000
  Georgian 10A0 HangulJamo 1100 Ethiopic 1200 - 1380 Cherokee 13A0 UnifiedCanadianAboriginalSyllabics 1400
  Ogham 1680 Runic 16A0 - 1700 Khmer 1780 Mongolian 1800 - 18B0 LatinExtendedAdditional 1E00 GreekExtended 1F00
  GeneralPunctuation 2000 SuperscriptsandSubscripts 2070 CurrencySymbols 20A0 CombiningMarksforSymbols 20D0
  LetterlikeSymbols 2100 NumberForms 2150 Arrows 2190 MathematicalOperators 2200 MiscellaneousTechnical 2300
  ControlPictures 2400 OpticalCharacterRecognition 2440 EnclosedAlphanumerics 2460 BoxDrawing 2500
  BlockElements 2580 GeometricShapes 25A0 MiscellaneousSymbols 2600 Dingbats 2700 - 27C0 BraillePatterns 2800
  - 2900 CJKRadicalsSupplement 2E80 KangxiRadicals 2F00 - 2FE0 IdeographicDescriptionCharacters 2FF0
  CJKSymbolsandPunctuation 3000 Hiragana 3040 Katakana 30A0 Bopomofo 3100 HangulCompatibilityJamo 3130
  Kanbun 3190 BopomofoExtended 31A0 - 31C0 EnclosedCJKLettersandMonths 3200 CJKCompatibility 3300
  CJKUnifiedIdeographsExtensionA 3400 - 4DB6 CJKUnifiedIdeographs 4E00 YiSyllables A000 YiRadicals A490 - A4D0
  HangulSyllables AC00 - D7A4 HighSurrogates D800 HighPrivateUseSurrogates DB80 LowSurrogates DC00
  PrivateUse E000 CJKCompatibilityIdeographs F900 AlphabeticPresentationForms FB00
  ArabicPresentationForms-A FB50 - FE00 CombiningHalfMarks FE20 CJKCompatibilityForms FE30
  SmallFormVariants FE50 ArabicPresentationForms-B FE70 Specials FEFF HalfwidthandFullwidthForms FF00
  Specials FFF0 - FFFE OldItalic 10300 Gothic 10330 - 10350 Deseret 10400 - 10450
  ByzantineMusicalSymbols 1D000 MusicalSymbols 1D100 - 1D200 MathematicalAlphanumericSymbols 1D400 - 1D800
  CJKUnifiedIdeographsExtensionB 20000 - 2A6D7 CJKCompatibilityIdeographsSupplement 2F800 - 2FA20 Tags E0000
  - E0080 PrivateUse F0000 - FFFFE PrivateUse 100000 - 10FFFE
  GreekandCoptic 370 - 400 CyrillicSupplement 500 - 530 CombiningDiacriticalMarksforSymbols 20D0 - 2100
  PrivateUseArea E000 - F900`;

let blocks: Map<string, CharacterClass> | undefined;

export const notLineEnd: CharacterClass = (code) => code !== 0x0a && code !== 0x0d;

const ESCAPES = new Map<string, CharacterClass>([
  ['s', isSpace],
  ['i', nativeClass(`[${NAME_START}:]`)],
  ['c', nativeClass(`[${NAME_PART}:]`)],
  ['d', nativeClass('\\p{Nd}')],
  ['w', nativeClass('[^\\p{P}\\p{Z}\\p{C}]')],
]);

/** The class of an escape such as `\d` or `\D`, by its letter. */
export function escapeClass(letter: string): CharacterClass | undefined {
  const found = /^[a-z]$/i.test(letter) ? ESCAPES.get(letter.toLowerCase()) : undefined;
  return found === undefined || ESCAPES.has(letter) ? found : complement(found);
}

/** The class of `\p{name}`. */
export function propertyClass(name: string): CharacterClass | undefined {
  if (CATEGORY.test(name)) return nativeClass(`\\p{${name}}`);
  return (blocks ??= readBlocks()).get(name);
}

export function range(first: number, last: number): CharacterClass {
  return (code) => code >= first && code <= last;
}

export function complement(inner: CharacterClass): CharacterClass {
  return (code) => !inner(code);
}

export function union(classes: readonly CharacterClass[]): CharacterClass {
  return classes.length === 1 ? classes[0] : (code) => classes.some((has) => has(code));
}

/** The runtime has the tables of Unicode. They are slow to compile, so that waits for the first use. */
function nativeClass(source: string): CharacterClass {
  let expression: RegExp | undefined;
  return (code) => (expression ??= new RegExp(source, 'u')).test(String.fromCodePoint(code));
}

function readBlocks(): Map<string, CharacterClass> {
  const words = BLOCK_STARTS.split(/\s+/);
  const found = new Map<string, CharacterClass>();
  for (let at = 0; at + 3 < words.length; at += 2) {
    if (words[at] === '-') continue;
    const name = `Is${words[at]}`;
    const part = range(parseInt(words[at + 1], 16), parseInt(words[at + 3], 16) - 1);
    found.set(name, found.has(name) ? union([found.get(name)!, part]) : part);
  }
  return found;
}
