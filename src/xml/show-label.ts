const LONGEST_SHOWN = 40;

/** An encoding's label for a message. It comes from the input or a header, so it may be long or hold controls. */
export function showLabel(label: string): string {
  const shown = label.slice(0, LONGEST_SHOWN).replace(/[^\w .:()+-]/g, '?');
  return `"${shown}${label.length > shown.length ? '…' : ''}"`;
}
