// Text is searched as a string with one character for each byte. Bytes that are no UTF-8 survive that, and the
// runtime's searches in strings are several times as fast as those in byte arrays.
import { asciiToString, NodeBuffer, stringToUtf8, utf8ToString, view } from '../../xml/bytes.js';

/** A string whose characters are bytes. */
export type ByteText = string;

/** Takes text in chunks that are cut anywhere, and hands on what it makes of them. */
export interface TextCleaner {
  write(text: ByteText): void;
  /** Hands on what it can of the lines so far, without waiting for what later lines could tell about them. */
  pause(): void;
  end(): void;
}

const NOT_ASCII = /[^\0-\x7f]/;
/** How many arguments a call can safely take. */
const SLICE_LENGTH = 8192;

export function textOfBytes(bytes: Uint8Array): ByteText {
  if (NodeBuffer !== undefined) return asciiToString(bytes, 0, bytes.length);
  let text = '';
  for (let at = 0; at < bytes.length; at += SLICE_LENGTH)
    text += String.fromCharCode(...view(bytes, at, Math.min(at + SLICE_LENGTH, bytes.length)));
  return text;
}

/** The result is scratch memory. */
export function bytesOfText(text: ByteText): Uint8Array {
  return NodeBuffer?.from(text, 'latin1') ?? Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export function encodeUtf8(text: string): ByteText {
  return NOT_ASCII.test(text) ? textOfBytes(stringToUtf8(text)) : text;
}

export function decodeUtf8(text: ByteText): string {
  return NOT_ASCII.test(text) ? utf8ToString(bytesOfText(text), 0, text.length) : text;
}

/** Where the line end that stands just before `to` begins, or `to` if there is none. */
export function beforeLineEnd(text: ByteText, to: number): number {
  if (text[to - 1] !== '\n') return to;
  return text[to - 2] === '\r' ? to - 2 : to - 1;
}
