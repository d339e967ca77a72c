/** First in, first out. `Array.shift` moves every item once an array is large. */
export class Queue<T> {
  private items: (T | undefined)[] = [];
  private head: number = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  push(item: T): void {
    this.items.push(item);
  }

  /** Counted from the oldest. */
  at(index: number): T | undefined {
    return index < this.length ? this.items[this.head + index] : undefined;
  }

  last(): T | undefined {
    return this.length === 0 ? undefined : this.items[this.items.length - 1];
  }

  shift(): T | undefined {
    const { items } = this;
    if (this.head === items.length) return undefined;
    const item = items[this.head];
    items[this.head++] = undefined;
    if (this.head >= 64 && 2 * this.head >= items.length) {
      this.items = items.slice(this.head);
      this.head = 0;
    }
    return item;
  }
}
