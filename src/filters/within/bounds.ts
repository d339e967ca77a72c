// How far the search for XML in other text looks, in bytes. The manual states each of these.

/** A message up to this size is filtered as a document. It is also the longest line that is held. */
export const LONGEST_MESSAGE = 1 << 20;
/** An element whose end tag does not come stays open for this much other text. */
export const AHEAD = 1 << 16;
/** An end tag whose start tag did not come reaches back over this much. */
export const BEHIND = 1 << 13;
/** The search for the ends of messages may read this much in vain, and so many bytes more for each byte of the text. */
export const MOST_IN_VAIN = 4 * LONGEST_MESSAGE;
export const IN_VAIN_PER_BYTE = 32;
/** How many elements may be open outside whole messages. Their start tags share `LONGEST_MESSAGE`. */
export const MOST_OPEN = 1024;
export const LONGEST_STRING = 1 << 22;
/** How many times JSON may be wrapped in a JSON string and still be read as JSON, and not as text. */
export const DEEPEST_JSON = 4;

export const TOO_LARGE = '[TOO LARGE TO FILTER]';
export const FILTER_FAILED = '[FILTER FAILED]';
export const MALFORMED = '[MALFORMED XML]';
