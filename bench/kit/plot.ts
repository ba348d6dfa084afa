import { escapeText } from '#lib/common/markup';

export interface Panel {
  readonly title: string;
  readonly xLabel: string;
  readonly yLabel: string;
  /** Spaced evenly; an empty one gets no mark. */
  readonly ticks: readonly string[];
  readonly lines: readonly { readonly name: string; readonly values: readonly number[] }[];
  /** For panels that share a scale. */
  readonly top?: number;
}

const [WIDTH, HEIGHT] = [400, 330];
const AREA = { left: 64, right: 376, top: 36, bottom: 232 };
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#7b5aa6'];
const DASHES = ['none', '7 3', '2 3', '9 3 2 3'];

function text(x: number, y: number, content: string, attributes = 'text-anchor="middle"'): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${escapeText(content)}</text>`;
}

/** A round step that reaches `top` in at most five. */
function stepFor(top: number): number {
  const power = 10 ** Math.floor(Math.log10(top / 5));
  return ([1, 2, 5].find((factor) => factor * power * 5 >= top) ?? 10) * power;
}

function drawPanel({ title, xLabel, yLabel, ticks, lines, top: shared }: Panel): string[] {
  const highest = shared ?? Math.max(...lines.flatMap(({ values }) => values));
  const step = stepFor(highest);
  const steps = Math.ceil(highest / step);
  const xOf = (at: number): number => AREA.left + (at * (AREA.right - AREA.left)) / (ticks.length - 1);
  const yOf = (value: number): number => AREA.bottom - (value / (steps * step)) * (AREA.bottom - AREA.top);
  const middle = (AREA.left + AREA.right) / 2;
  const grid = Array.from({ length: steps + 1 }, (_, at) => at * step).flatMap((value) => [
    `<path d="M${AREA.left} ${yOf(value).toFixed(1)}H${AREA.right}" stroke="#ddd"/>`,
    text(AREA.left - 8, yOf(value) + 4, String(Number(value.toPrecision(3))), 'text-anchor="end"'),
  ]);
  const drawn = lines.flatMap(({ name, values }, at) => {
    const stroke = `fill="none" stroke="${COLOURS[at]}" stroke-width="2" stroke-dasharray="${DASHES[at]}"`;
    const points = values.map((value, x) => `${xOf(x).toFixed(1)},${yOf(value).toFixed(1)}`);
    const [x, y] = [AREA.left + (at % 2) * 165, 294 + Math.floor(at / 2) * 18];
    return [
      `<polyline points="${points.join(' ')}" ${stroke}/>`,
      `<path d="M${x} ${y}h24" ${stroke}/>`,
      text(x + 30, y + 4, name, 'text-anchor="start"'),
    ];
  });
  return [
    text(middle, 20, title, 'text-anchor="middle" font-weight="bold"'),
    text(-(AREA.top + AREA.bottom) / 2, 18, yLabel, 'text-anchor="middle" transform="rotate(-90)"'),
    text(middle, 270, xLabel),
    ...ticks.flatMap((tick, at) => (tick ? [text(xOf(at), 250, tick)] : [])),
    ...grid,
    ...drawn,
  ];
}

/** Line charts side by side, each from zero, as SVG. */
export function drawPanels(panels: readonly Panel[]): string {
  const width = WIDTH * panels.length;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${HEIGHT}" viewBox="0 0 ${width} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#222">`,
    `<rect width="${width}" height="${HEIGHT}" fill="#fff"/>`,
    ...panels.flatMap((panel, at) => [
      `<g transform="translate(${WIDTH * at})">`,
      ...drawPanel(panel),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
