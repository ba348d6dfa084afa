/** With its thousands marked. */
export function figure(count: number): string {
  return count.toLocaleString('en');
}

/** "1 fault", "2 faults". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}
