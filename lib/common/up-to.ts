/** An LRUCache's bound on its number of entries. Its own `max` would set aside room for them all at once. */
export function upTo(entries: number): { maxSize: number; sizeCalculation: () => number } {
  return { maxSize: entries, sizeCalculation: () => 1 };
}
