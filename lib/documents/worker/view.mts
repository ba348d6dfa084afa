import { digest } from '../../common/digest.js';
import type { Input, View } from '../jobs.js';
import type { ViewRequest } from '../views.js';
import { failed } from './failures.mjs';
import { marksOf, type Judged, type Marks } from './marks.mjs';
import { contentOf, type Node } from './nodes.mjs';
import { deniesUnused } from './parts/unused-markup.mjs';
import { serialize } from './serialize.mjs';
import { leftOut, type LeftOut } from './works/left-out.mjs';
import { withDocument, type Opened } from './xpath.mjs';

type Request = Input<'view'> & ViewRequest;

function shortenedBy(cuts: LeftOut['cuts']): Map<Node, string> {
  const texts = new Map<Node, string>();
  // From the last, so that the earlier ones keep their places.
  for (const { node, start, end } of cuts.toSorted((a, b) => b.start - a.start)) {
    const text = texts.get(node) ?? contentOf(node);
    texts.set(node, text.slice(0, start) + text.slice(end));
  }
  return texts;
}

function marksWithout(opened: Opened, request: Request, without: readonly string[]): Judged {
  if (!without.every((path) => opened.without?.includes(path)))
    throw failed('invalid', 'its fragments cannot be told apart here', 'Ask for the work by itself.');
  const { nodes, cuts } = leftOut(opened.document);
  const marks = marksOf(opened, request, nodes);
  const outcome = marks.outcome === 'denied' ? 'denied' : 'partial';
  return { ...marks, outcome, shortened: shortenedBy(cuts) };
}

/** All that decides what a reader gets of a document, which was parsed with the request's `without`. */
export function judgeView(opened: Opened, request: Request): Judged {
  if (request.without?.length) return marksWithout(opened, request, request.without);
  const marks = marksOf(opened, request);
  const effective = marks.outcome === 'granted' ? deniesUnused(request) : [];
  return effective.includes(true) ? { ...marks, outcome: 'partial', effective } : marks;
}

export function bodyOf({ top }: Opened, marks: Marks): NonNullable<View['body']> {
  const bytes = serialize(top, marks);
  return { bytes, etag: `"v${digest(bytes).slice(0, 26)}"` };
}

export function view(request: Request): View {
  const { source, setting, rules, expand, without } = request;
  const build = (_: unknown, opened: Opened): View => {
    const marks = judgeView(opened, request);
    const { outcome, effective } = marks;
    const sent = outcome === 'partial' || (outcome === 'granted' && expand);
    return sent ? { outcome, effective, body: bodyOf(opened, marks) } : { outcome, effective };
  };
  const xpaths = rules.flatMap((rule) => rule.xpaths);
  return withDocument(source, setting, xpaths, build, without);
}
