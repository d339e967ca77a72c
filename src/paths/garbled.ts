// Names of which a part is lost, to a byte that could not be decoded or an entity that could not be resolved.

const GAP = /\ufffd|&(?:amp;)*(?!(?:lt|gt|amp|quot|apos);)[^\s&;<>#="'/]+;/;

export function isGarbled(name: string): boolean {
  return name.includes('\ufffd');
}

const GAP_HERE = new RegExp(GAP.source, 'y');
const NAME_END = /[\s<>/="']/;
const REST_OF_NAME = /[^\s<>/="']*(\s*=)?/y;

/** Whether the test holds for the local part of any name with gaps in the text, of an element or of an attribute. */
export function someGarbledName(
  text: string,
  test: (name: string, isAttribute: boolean) => boolean,
): boolean {
  for (const first of ['&', '\ufffd']) {
    for (let at = text.indexOf(first); at >= 0; at = text.indexOf(first, at + 1)) {
      GAP_HERE.lastIndex = REST_OF_NAME.lastIndex = at;
      if (!GAP_HERE.test(text)) continue;
      const [rest, sign = ''] = REST_OF_NAME.exec(text)!;
      const to = at + rest.length - sign.length;
      let from = at;
      while (from > 0 && !NAME_END.test(text[from - 1])) from--;
      const inTag = text[from - 1] === '<' || (text[from - 1] === '/' && text[from - 2] === '<');
      if (inTag || sign !== '') {
        const name = text.slice(from, to);
        if (test(name.slice(name.lastIndexOf(':') + 1), !inTag)) return true;
      }
      at = to - 1;
    }
  }
  return false;
}

/** Whether `garbled` has gaps, and would be `name` if they were filled. */
export function mayStandFor(garbled: string, name: string): boolean {
  const parts = garbled.split(GAP);
  if (parts.length === 1) return false;
  // A name in another script is lost whole, and is no reason to doubt one in ASCII.
  if (parts.every((part) => part === '')) return /[^ -~]/.test(name);
  const last = parts.pop()!;
  let at = 0;
  for (const part of parts) {
    at = name.indexOf(part, at);
    if (at < 0) return false;
    at += part.length;
  }
  return name.startsWith(parts[0]) && name.endsWith(last) && at <= name.length - last.length;
}
