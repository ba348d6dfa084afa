/** Today in one time zone, and moments for events. Formatting is slow, so both are remembered. */
export class Clock {
  readonly #format: Intl.DateTimeFormat;
  #today = { second: NaN, day: '' };
  #time = { ms: NaN, text: '' };
  #lastTick = 0;

  constructor(timeZone: string) {
    this.#format = new Intl.DateTimeFormat('en-US', {
      timeZone,
      year: 'numeric',
      month: '2-digit',
      day: '2-digit',
    });
  }

  dayOf(moment: number | Date): string {
    const parts = new Map(this.#format.formatToParts(moment).map(({ type, value }) => [type, value]));
    return [parts.get('year')?.padStart(4, '0'), parts.get('month'), parts.get('day')].join('-');
  }

  today(): string {
    const second = Math.floor(Date.now() / 1000);
    if (second !== this.#today.second) this.#today = { second, day: this.dayOf(second * 1000) };
    return this.#today.day;
  }

  /** ISO 8601. */
  time(): string {
    const ms = Date.now();
    if (ms !== this.#time.ms) this.#time = { ms, text: new Date(ms).toISOString() };
    return this.#time.text;
  }

  /** Microseconds that never repeat, so that `recency` can order uses within one millisecond. */
  tick(): number {
    return (this.#lastTick = Math.max(this.#lastTick + 1, Date.now() * 1000));
  }
}
