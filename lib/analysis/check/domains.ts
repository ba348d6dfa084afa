import ipaddr from 'ipaddr.js';
import type { Address, Range } from '../../policy/addresses';
import { firstDay, lastDay } from '../../policy/dates';
import { fold, isDate, type Property, type Scalar } from '../../policy/properties';

// A test against literals splits all possible values into a few classes. Each function here gives at
// least one value of every class, so that what none of them satisfies, nothing does.

type Shape = Pick<Property, 'kind' | 'values' | 'min' | 'max'>;

const DAY_MS = 86_400_000;
const MOST_MEMBERS = 8;

export function unlike(taken: readonly Scalar[], stem: string): string {
  const folded = new Set(taken.map(fold));
  for (let count = 1; ; count++) if (!folded.has(`${stem}${count}`)) return `${stem}${count}`;
}

function daysAround(day: string): string[] {
  return [0, 1, -1]
    .map((by) => new Date(Date.parse(day) + by * DAY_MS).toISOString().slice(0, 10))
    .filter(isDate);
}

function decimalsAround(points: readonly number[]): number[] {
  return points
    .toSorted((a, b) => a - b)
    .flatMap((point, at, all) => {
      const [far, next] = [1 + Math.abs(point), all[at + 1]];
      return [
        point,
        next === undefined ? point + far : (point + next) / 2,
        ...(at === 0 ? [point - far] : []),
      ];
    });
}

function around({ kind, values, min, max }: Shape, literals: readonly Scalar[]): readonly Scalar[] {
  if (values) return values;
  const points = [...literals, min, max].filter((point) => point !== undefined);
  switch (kind) {
    case 'boolean':
      return [true, false];
    case 'string': {
      const other = unlike(literals, 'other');
      return [...literals, other, unlike([...literals, other], 'other')];
    }
    case 'date':
      return (points.length > 0 ? points.map(String) : ['2030-01-01'])
        .flatMap((span) => [firstDay(span), lastDay(span)])
        .flatMap(daysAround);
    case 'integer':
      return [...points, 0].flatMap((point) => [0, 1, -1].map((by) => Math.floor(Number(point)) + by));
    case 'decimal':
      return decimalsAround([...points, 0].map(Number));
  }
}

export function scalarsFor(shape: Shape, literals: readonly Scalar[]): Scalar[] {
  const { min, max } = shape;
  const fits = (value: Scalar): boolean =>
    (min === undefined || value >= min) && (max === undefined || value <= max);
  return [...new Set(around(shape, literals))].filter(fits);
}

/** The months and years that these days lie in. Any other is like one of the days to every test. */
export function spansAround(days: readonly Scalar[]): string[] {
  return [...new Set(days.flatMap((day) => [7, 4].map((length) => String(day).slice(0, length))))];
}

/** Nothing if they would be too many to try. */
export function subsetsOf<T>(members: readonly T[]): T[][] | undefined {
  if (members.length > MOST_MEMBERS) return undefined;
  return members.reduce<T[][]>(
    (subsets, member) => subsets.concat(subsets.map((one) => [...one, member])),
    [[]],
  );
}

export function setsFor(shape: Shape, literals: readonly Scalar[]): Set<Scalar>[] | undefined {
  const named = new Set(literals.map(fold));
  const scalars = scalarsFor(shape, literals);
  // A proof needs one value that no test names. A second lets an example hold two sets that differ.
  const room = named.size + 2 > MOST_MEMBERS ? 1 : 2;
  const other = scalars.filter((value) => !named.has(fold(value))).slice(0, room);
  const members = [...scalars.filter((value) => named.has(fold(value))), ...other];
  return subsetsOf(members)?.map((subset) => new Set(subset));
}

/** The first address of each range, and those just outside it. */
function edgesOf({ bytes, bits }: Range): Address[] {
  const whole = BigInt(`0x${Buffer.from(bytes).toString('hex')}`);
  const size = 1n << BigInt(bytes.length * 8 - bits);
  const first = whole - (whole % size);
  return [first, first + size, first - 1n]
    .filter((edge) => edge >= 0n && edge < 1n << BigInt(bytes.length * 8))
    .map((edge) => [...Buffer.from(edge.toString(16).padStart(bytes.length * 2, '0'), 'hex')])
    .map((edge) => ({ bytes: edge, text: ipaddr.fromByteArray(edge).toString() }));
}

export function addressesFor(ranges: readonly Range[]): Address[] {
  const anywhere = ['192.0.2.1', '2001:db8::1'].map((text) => ({
    text,
    bytes: ipaddr.parse(text).toByteArray(),
  }));
  return [...anywhere, ...ranges.flatMap(edgesOf)];
}
