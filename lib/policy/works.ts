import { isUnder, parentOf, type Catalog, type Work } from './catalog';

const NONE: readonly Work[] = [];

export function isFragmentOf({ document, fragments }: Work, path: string): boolean {
  return path !== document && fragments.some((fragment) => isUnder(fragment, path));
}

/** The works that a file is a fragment of, nearest first. It costs one look-up for each folder above it. */
export function worksOf({ worksByFragment }: Catalog, path: string): readonly Work[] {
  if (worksByFragment.size === 0) return NONE;
  let works = NONE;
  for (let place = path; ; place = parentOf(place)) {
    const here = worksByFragment.get(place);
    if (here) works = works === NONE ? here : [...new Set([...works, ...here])];
    if (place === '') break;
  }
  return works.some(({ document }) => document === path)
    ? works.filter(({ document }) => document !== path)
    : works;
}
