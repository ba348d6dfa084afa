import type { Element } from './element.mjs';

/** `name`, `*`, `name[attribute]`, or `name[attribute=word]` for one of the words in its value. */
export interface Step {
  readonly name: string;
  readonly attribute: string | undefined;
  readonly word: string | undefined;
}

interface Path {
  readonly steps: readonly Step[];
  /** From a last step `@attribute`. */
  readonly attribute: string | undefined;
}

export interface Found {
  readonly element: Element;
  /** Given if the path ends in an attribute. */
  readonly value?: string;
}

export const words = (list = ''): string[] => list.split(/\s+/).filter(Boolean);

export function stepOf(text: string): Step {
  const [name = '', attribute, word] = text.split(/[[=\]]/).filter(Boolean);
  return { name, attribute, word };
}

export function fits(element: Element, step: Step): boolean {
  return (step.name === '*' || step.name === element.name) && passes(element, step);
}

/** Whether it meets the step's test, whatever its name. */
export function passes(element: Element, { attribute, word }: Step): boolean {
  if (attribute === undefined) return true;
  const value = element.get(attribute);
  return value !== undefined && (word === undefined || words(value).includes(word));
}

const compiled = new Map<string, Path[]>();

function pathsOf(list: string): Path[] {
  let paths = compiled.get(list);
  if (!paths) {
    paths = words(list).map((path) => {
      const [steps = '', attribute] = path.split('@');
      return { steps: steps.split('/').filter(Boolean).map(stepOf), attribute };
    });
    compiled.set(list, paths);
  }
  return paths;
}

/** What each of a table's paths leads to, path by path. */
export function* follow(from: Element, list = ''): Generator<Found[]> {
  for (const { steps, attribute } of pathsOf(list)) {
    let elements = [from];
    for (const step of steps) elements = elements.flatMap((one) => one.elements.filter((e) => fits(e, step)));
    yield attribute === undefined
      ? elements.map((element) => ({ element }))
      : elements.map((element) => ({ element, value: element.get(attribute) })).filter(({ value }) => value);
  }
}

export function allAt(from: Element, list?: string): Element[] {
  return [...new Set([...follow(from, list)].flat().map(({ element }) => element))];
}
