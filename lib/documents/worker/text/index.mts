import { digest } from '../../../common/digest.js';
import type { Text } from '../../index/operations.js';
import { forIndex, JOINT } from '../../index/words.js';
import type { Jobs } from '../../jobs.js';
import { addressOf } from '../nodes.mjs';
import { aboutOf } from '../page/about.mjs';
import { parseText, SKIP_IDS, using } from '../parse.mjs';
import { view } from '../view.mjs';
import { linesOf } from './lines.mjs';

/** No query holds it, so no phrase runs across it. */
const GAP = ' § ';

function textOf(lines: readonly string[], title = ''): Text {
  const text = lines.join('\n');
  const [inTitle, inBody] = [forIndex(title), forIndex(text)];
  const joined = lines
    .filter((line) => line.includes(JOINT))
    .map((line) => forIndex(line.replaceAll(JOINT, '')));
  return {
    text,
    sum: digest(text).slice(0, 22) + digest(title).slice(0, 22),
    words: {
      title: inTitle.folded,
      body: inBody.folded,
      joined: joined.map(({ folded }) => folded + GAP).join(''),
      length: joined.reduce((sum, { count }) => sum + count + 1, inTitle.count + inBody.count),
    },
  };
}

/** It reads the view's own bytes, so nothing that the view lacks can bear on what it gives. */
export const text: Jobs['text'] = (input) => {
  const { outcome, body } = view({ ...input, expand: true });
  if (!body) return undefined;
  const xml = Buffer.from(body.bytes.buffer, body.bytes.byteOffset, body.bytes.length).toString();
  return using(parseText(xml, input.setting.path, SKIP_IDS), (document) => {
    const root = addressOf(document.root);
    const about = aboutOf(root);
    return {
      about,
      text: textOf(linesOf(root), about.title),
      etag: outcome === 'partial' ? body.etag : undefined,
    };
  });
};
