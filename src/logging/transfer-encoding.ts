// The Content-Transfer-Encoding of a multipart body's part (RFC 2045, 6), undone as its chunks come.
import { view } from '../xml/bytes.js';

export interface TransferDecoder {
  /** The bytes that the chunk stands for, or undefined if it is corrupt. */
  decode(chunk: Uint8Array): Uint8Array | undefined;
}

const BASE64 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';
/** An escape that may yet become a byte or a soft line break. No line is longer than 76 characters. */
const OPEN_ESCAPE = /^=(?:[\da-f]|[ \t]{0,76}\r?)$/i;

/** Undefined for an encoding that is not known. */
export function transferDecoder(encoding: string = 'binary'): TransferDecoder | undefined {
  if (/^(?:binary|[78]bit)$/i.test(encoding)) return { decode: (chunk) => chunk };
  if (/^base64$/i.test(encoding)) return new Base64Decoder();
  return /^quoted-printable$/i.test(encoding) ? new QuotedPrintableDecoder() : undefined;
}

class Base64Decoder implements TransferDecoder {
  private bits = 0;
  private bitCount = 0;

  decode(chunk: Uint8Array): Uint8Array | undefined {
    const bytes = new Uint8Array(chunk.length);
    let length = 0;
    for (const byte of chunk) {
      const character = String.fromCharCode(byte);
      const digit = BASE64.indexOf(character);
      if (digit >= 0) {
        this.bits = (this.bits << 6) | digit;
        if ((this.bitCount += 6) >= 8) bytes[length++] = this.bits >> (this.bitCount -= 8);
      } else if (character === '=') this.bitCount = 0;
      // To pass over a damaged digit could lose the tag that hides a secret.
      else if (!' \t\r\n'.includes(character)) return undefined;
    }
    return view(bytes, 0, length);
  }
}

class QuotedPrintableDecoder implements TransferDecoder {
  /** From the last `=` on, while its meaning is open. */
  private escape = '';

  decode(chunk: Uint8Array): Uint8Array {
    const bytes = new Uint8Array(this.escape.length + chunk.length);
    let length = 0;
    for (const byte of chunk) {
      const character = String.fromCharCode(byte);
      if (this.escape !== '') {
        const before = this.escape;
        const escape = before + character;
        this.escape = OPEN_ESCAPE.test(escape) ? escape : '';
        if (this.escape !== '' || /^=\s*\n$/.test(escape)) continue;
        if (/^=[\da-f]{2}$/i.test(escape)) {
          bytes[length++] = parseInt(escape.slice(1), 16);
          continue;
        }
        // The standard advises to keep what is no escape as it is.
        for (const kept of before) bytes[length++] = kept.charCodeAt(0);
      }
      if (character === '=') this.escape = character;
      else bytes[length++] = byte;
    }
    return view(bytes, 0, length);
  }
}
