// Base64 as RFC 4648 and XML Schema define it. The runtimes' own decoders skip what they do not know.
import { asciiToString } from './bytes.js';
import { isSpace } from './characters.js';
import { checkChoice } from './options.js';

/** `'base64url'` has `-` and `_` for `+` and `/`, and needs no padding. */
export type Base64Variant = 'base64' | 'base64url';

const SHARED = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';
const ALPHABETS = { base64: `${SHARED}+/`, base64url: `${SHARED}-_` };
const PAD = 0x3d;
const digitTables: Partial<Record<Base64Variant, Int8Array>> = {};

export function checkVariant(variant: Base64Variant): Base64Variant {
  checkChoice(variant, ['base64', 'base64url'], 'base64 variant');
  return variant;
}

export function encodeBase64(bytes: Uint8Array, variant: Base64Variant): string {
  const alphabet = ALPHABETS[variant];
  const text = new Uint8Array(4 * Math.ceil(bytes.length / 3));
  for (let from = 0, at = 0; from < bytes.length; from += 3) {
    const group = (bytes[from] << 16) | ((bytes[from + 1] ?? 0) << 8) | (bytes[from + 2] ?? 0);
    for (let shift = 18; shift >= 0; shift -= 6) text[at++] = alphabet.charCodeAt((group >> shift) & 63);
  }
  const digits = Math.ceil((bytes.length * 4) / 3);
  return asciiToString(text.fill(PAD, digits), 0, variant === 'base64' ? text.length : digits);
}

/** Decodes text that may be cut anywhere. */
export class Base64Decoder {
  private readonly digits: Int8Array;
  /** The bits that make no byte yet, and how many they are. */
  private bits: number = 0;
  private count: number = 0;
  private pads: number = 0;

  constructor(private readonly variant: Base64Variant) {
    const alphabet = ALPHABETS[checkVariant(variant)];
    this.digits = digitTables[variant] ??= Int8Array.from({ length: 128 }, (_, code) =>
      alphabet.indexOf(String.fromCharCode(code)),
    );
  }

  /** Undefined if the text is not base64. */
  decode(text: string): Uint8Array | undefined {
    const bytes = new Uint8Array(Math.floor((text.length * 6 + this.count) / 8));
    const { digits } = this;
    let { bits, count, pads } = this;
    let length = 0;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      const digit = code < 128 ? digits[code] : -1;
      if (digit >= 0 && pads === 0) {
        bits = (bits << 6) | digit;
        count += 6;
        if (count < 8) continue;
        count -= 8;
        bytes[length++] = bits >> count;
        bits &= (1 << count) - 1;
      } else if (code === PAD && 2 * pads < count) pads++;
      else if (!isSpace(code)) return undefined;
    }
    this.bits = bits;
    this.count = count;
    this.pads = pads;
    return length === bytes.length ? bytes : bytes.slice(0, length);
  }

  /** Whether the text may end here. */
  isComplete(): boolean {
    const { bits, count, pads } = this;
    return bits === 0 && count < 6 && (2 * pads === count || (pads === 0 && this.variant === 'base64url'));
  }
}
