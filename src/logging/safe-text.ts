// What a log may show of a URL, an error or other text that a peer has chosen.

/** The path of a request target or a URL. The rest may hold credentials, and so may `;jsessionid=`. */
export function pathOf(target: string): string {
  if (/^(?:\/[\w.~-]+)*\/?$/.test(target)) return target;
  if (!target.startsWith('/')) return pathOfUrl(target);
  const path = target.replace(/[?#].*/s, '').replace(/^\/\/[^/@]*@[^/]*\/?/, '/');
  return printable(path.replace(/;[^/]*/g, ''));
}

/** The same for a client, where the URL is not normalised yet. */
export function pathOfUrl(url: string): string {
  try {
    const { protocol, pathname } = new URL(url, url.startsWith('/') ? 'http://localhost' : undefined);
    return /^https?:$/.test(protocol) ? pathOf(pathname) : '';
  } catch {
    return '';
  }
}

/** An error's message may quote the URL or a header. */
export function errorCode(error: unknown): string {
  const { code, cause, name } = Object(error) as {
    code?: unknown;
    cause?: { code?: unknown };
    name?: unknown;
  };
  for (const candidate of [cause?.code, code]) {
    if (typeof candidate === 'string' && /^[A-Z][A-Z\d_/]{2,79}$/.test(candidate)) return candidate;
  }
  return typeof name === 'string' && /^[A-Za-z]{0,32}Error$/.test(name) ? name : 'Error';
}

/** What a peer chose must not be able to forge a line of the log. */
export function printable(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text.replace(/[^!-~]/gu, (character) =>
    Array.from(new TextEncoder().encode(character), (byte) => `%${byte.toString(16).padStart(2, '0')}`).join(
      '',
    ),
  );
}
