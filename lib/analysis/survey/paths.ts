/** Whether a name on disk can be written in a catalog at all. */
export function fitsXml(text: string): boolean {
  return !/[\p{Cc}\ufffe\uffff]/u.test(text);
}

/** Values are read without their outer spaces, which a name on disk may have. */
export function pathValue(path: string): string {
  if (path === '') return '.';
  return path.trim() === path ? path : `./${path}/`;
}
