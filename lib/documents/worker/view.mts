import { digest } from '../../common/digest.js';
import type { Input, View } from '../jobs.js';
import type { ViewRequest } from '../views.js';
import { failed } from './failures.mjs';
import { marksOf } from './marks.mjs';
import { serialize } from './serialize.mjs';
import { withDocument } from './xpath.mjs';

export function view({
  source,
  setting,
  whole,
  rules,
  expand,
  without = [],
}: Input<'view'> & ViewRequest): View {
  if (without.length > 0) throw failed('invalid', 'fragments cannot be left out', 'Remove the deny.');
  const xpaths = rules.flatMap((rule) => rule.xpaths);
  return withDocument(source, setting, xpaths, (_, opened) => {
    const marks = marksOf(opened, { whole, rules });
    const { outcome, effective } = marks;
    if (outcome === 'denied' || (outcome === 'granted' && !expand)) return { outcome, effective };
    const bytes = serialize(opened.top, marks);
    return { outcome, effective, body: { bytes, etag: `"v${digest(bytes).slice(0, 26)}"` } };
  });
}
