// Any bytes as XML content, and back. What XML cannot hold gets a stand-in from a private use area.
import { type ByteText, decodeUtf8, encodeUtf8 } from './byte-text.js';

const FIRST_STAND_IN = 0xf700;
/** UTF-8, but for the stand-ins themselves, U+FFFE and U+FFFF. */
const CHARACTER = String.raw`[\xc2-\xdf][\x80-\xbf]|(?!\xef[\x9c-\x9f]|\xef\xbf[\xbe\xbf])(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf]{2}`;
const UNFIT_BYTE = String.raw`((?:${CHARACTER}){1,4096})|[^\t\n\r -\x7f]`;
/** Other references could name a character that XML forbids, or a stand-in. */
const REFERENCE = String.raw`(?:lt|gt|amp|quot|apos|#(?:9|1[03]|3[2-9]|[4-9]\d|[1-9]\d{2,3})|#x0{0,3}(?:[9aAdD]|[2-9a-fA-F][\da-fA-F]|[1-9a-cA-C][\da-fA-F]{2,3}));`;

const IN_MARKUP = new RegExp(UNFIT_BYTE, 'g');
// A text may be followed by another that starts with ">".
const IN_TEXT = new RegExp(String.raw`${UNFIT_BYTE}|&(?!${REFERENCE})|<|(?<=^|\])>`, 'g');
const IN_VALUE = new RegExp(String.raw`${UNFIT_BYTE}|&(?!${REFERENCE})|[\t\n\r]`, 'g');
/** In UTF-8: a stand-in, and before it the U+FFFD that goes with one for a byte from 0x80 up. */
const STAND_IN = /(?:\xef\xbf\xbd(?=\xef[\x9e\x9f]))?\xef([\x9c-\x9f])([\x80-\xbf])/g;

/** The U+FFFD tells a rule that the text cannot be read, so that a key with it counts as matching. */
function replace(match: string, characters: string | undefined): string {
  if (characters !== undefined) return decodeUtf8(characters);
  const byte = match.charCodeAt(0);
  return (byte < 0x80 ? '' : '\ufffd') + String.fromCharCode(FIRST_STAND_IN + byte);
}

export function asText(text: ByteText): string {
  return text.replace(IN_TEXT, replace);
}

/** For a value in double quotes. */
export function asValue(text: ByteText): string {
  return text.replace(IN_VALUE, replace).replaceAll('<', '&lt;').replaceAll('"', '&quot;');
}

/** For what is XML already, but for its bytes. */
export function asMarkup(text: ByteText): string {
  return text.replace(IN_MARKUP, replace);
}

export function withoutStandIns(xml: string): ByteText {
  const text = encodeUtf8(xml);
  if (text.length === xml.length) return text;
  return text.replace(STAND_IN, (_, high: string, low: string) =>
    String.fromCharCode(((high.charCodeAt(0) & 3) << 6) | (low.charCodeAt(0) & 0x3f)),
  );
}
