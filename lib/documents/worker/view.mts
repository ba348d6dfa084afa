import { digest } from '../../common/digest.js';
import type { Input, View } from '../jobs.js';
import type { ViewRequest } from '../views.js';
import { failed } from './failures.mjs';
import { marksOf, type Judged, type Marks } from './marks.mjs';
import type { Node } from './nodes.mjs';
import { maySelectIn, subsetOf, unusedText } from './parts/unused-markup.mjs';
import { serialize } from './serialize.mjs';
import { utf8Of } from './sources.mjs';
import { withDocument, type Opened } from './xpath.mjs';

type Request = Input<'view'> & ViewRequest;

/** For each rule, whether it is a deny that the stored bytes could get round, though it selects nothing. */
function deniesUnused({ source, setting, rules }: Request, top: Node): boolean[] {
  const unused = subsetOf(top).length > 0 ? unusedText(utf8Of(source, setting, true).toString(), top) : '';
  return rules.map(
    ({ allow, xpaths }) => !allow && unused !== '' && xpaths.some((xpath) => maySelectIn(unused, xpath)),
  );
}

/** All that decides what a reader gets of a parsed document. */
export function judgeView(opened: Opened, request: Request): Judged {
  if (request.without?.length) throw failed('invalid', 'fragments cannot be left out', 'Remove the deny.');
  const marks = marksOf(opened, request);
  const unused = marks.outcome === 'granted' ? deniesUnused(request, opened.top) : [];
  return unused.includes(true) ? { ...marks, outcome: 'partial', effective: unused } : marks;
}

export function bodyOf({ top }: Opened, marks: Marks): NonNullable<View['body']> {
  const bytes = serialize(top, marks);
  return { bytes, etag: `"v${digest(bytes).slice(0, 26)}"` };
}

export function view(request: Request): View {
  const xpaths = request.rules.flatMap((rule) => rule.xpaths);
  return withDocument(request.source, request.setting, xpaths, (_, opened) => {
    const marks = judgeView(opened, request);
    const { outcome, effective } = marks;
    const sent = outcome === 'partial' || (outcome === 'granted' && request.expand);
    return sent ? { outcome, effective, body: bodyOf(opened, marks) } : { outcome, effective };
  });
}
