import { XMLStreamError } from 'staxkit';
import { expect } from 'vitest';

/** What the call throws, as `code path line:column`. */
export function refusal(call) {
  try {
    call();
  } catch (error) {
    expect(error).toBeInstanceOf(XMLStreamError);
    return [error.code, error.path, error.line > 0 && `${error.line}:${error.column}`]
      .filter(Boolean)
      .join(' ');
  }
  return 'nothing thrown';
}

export const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
