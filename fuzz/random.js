/** A generator that depends on the seed and the case's number alone, so that any case can be made again. */
export function randomFor(seed, number) {
  let state = Math.imul(seed, 0x9e3779b1) ^ Math.imul(number + 1, 0x85ebca6b);
  const below = (n) => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) % n;
  };
  return { below, pick: (items) => items[below(items.length)], oneIn: (n) => below(n) === 0 };
}

/** Up to four edits. `words` are inserted whole, and `others` are inputs to take stretches from. */
export function mutate(random, original, words, others) {
  const { below, pick, oneIn } = random;
  let bytes = Buffer.from(original);
  for (let edits = below(5); edits > 0; edits--) {
    const at = below(bytes.length + 1);
    const stretch = (source) => {
      const from = below(source.length + 1);
      return source.subarray(from, from + 1 + below(60));
    };
    const [removed, inserted] = pick([
      () => [1, [below(256)]],
      () => [1 + below(8), []],
      () => [0, Buffer.from(pick(words))],
      () => [below(4), Buffer.from(pick(words))],
      () => [0, stretch(bytes)],
      () => [0, stretch(Buffer.from(pick(others)))],
      // Long enough, now and then, to cross the kernel's window.
      () => [
        0,
        Buffer.concat(
          Array(oneIn(40) ? 3000 : 1 + below(40)).fill(oneIn(2) ? stretch(bytes) : Buffer.from(pick(words))),
        ),
      ],
      () => [oneIn(4) ? bytes.length : 0, []],
    ])();
    bytes = Buffer.concat([bytes.subarray(0, at), Buffer.from(inserted), bytes.subarray(at + removed)]);
  }
  return bytes;
}

export function chunk({ below, pick }, bytes) {
  const most = pick([1, 3, 17, 200, 40_000]) + (bytes.length >> 9);
  const chunks = [];
  for (let at = 0; at < bytes.length;) chunks.push(bytes.subarray(at, (at += 1 + below(most))));
  return chunks;
}
