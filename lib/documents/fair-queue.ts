/** Whom a job is for. */
export interface Waiter {
  /** `background` is nobody: its jobs yield to all others. */
  readonly who: string;
  /** Whether nobody wants the answer any more. */
  readonly gone?: () => boolean;
}

export interface Queued {
  readonly waiter: Waiter;
}

/** One line for each asker. The lines take turns, so that nobody's wait grows with what others have asked for. */
export class FairQueue<T extends Queued> {
  /** In the order of their turns. */
  readonly #lines = new Map<string, T[]>();
  #length = 0;

  get length(): number {
    return this.#length;
  }

  lengthOf(who: string): number {
    return this.#lines.get(who)?.length ?? 0;
  }

  push(task: T): void {
    const line = this.#lines.get(task.waiter.who);
    if (line) line.push(task);
    else this.#lines.set(task.waiter.who, [task]);
    this.#length++;
  }

  /** The next task that `fits`, from the line whose asker has the lowest `rank`. */
  take(fits: (task: T) => boolean, rank: (who: string) => number): T | undefined {
    let best: T | undefined;
    for (const [who, line] of this.#lines) {
      if (!best || rank(who) < rank(best.waiter.who)) best = line.find(fits) ?? best;
      if (best && rank(best.waiter.who) === 0) break;
    }
    if (!best) return undefined;
    const { who } = best.waiter;
    const line = this.#remove(best);
    if (this.#lines.delete(who)) this.#lines.set(who, line);
    return best;
  }

  takeAll(wanted: (task: T) => boolean): T[] {
    const tasks = [...this.#lines.values()].flat().filter(wanted);
    for (const task of tasks) this.#remove(task);
    return tasks;
  }

  /** The newest task of the longest line: whoever fills the queue is the one turned away. */
  shed(): T | undefined {
    const longest = [...this.#lines.values()].reduce((a, b) => (b.length >= a.length ? b : a), []);
    const task = longest.at(-1);
    if (task) this.#remove(task);
    return task;
  }

  #remove(task: T): T[] {
    const line = this.#lines.get(task.waiter.who) ?? [];
    line.splice(line.indexOf(task), 1);
    if (line.length === 0) this.#lines.delete(task.waiter.who);
    this.#length--;
    return line;
  }
}
