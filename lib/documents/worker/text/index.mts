import { digest } from '../../../common/digest.js';
import type { Text } from '../../index/operations.js';
import { JOINT, wordsOf } from '../../index/words.js';
import type { Jobs } from '../../jobs.js';
import { addressOf } from '../nodes.mjs';
import { aboutOf } from '../page/about.mjs';
import { parseText, SKIP_IDS, using } from '../parse.mjs';
import { view } from '../view.mjs';
import { linesOf } from './lines.mjs';

/** No query holds it, so no phrase runs across it. */
const GAP = '§';

function textOf(lines: readonly string[], title = ''): Text {
  const text = lines.join('\n');
  const [inTitle, inBody] = [wordsOf(title), wordsOf(text)];
  const joined = lines.flatMap((line) =>
    line.includes(JOINT) ? [...wordsOf(line.replaceAll(JOINT, '')), GAP] : [],
  );
  const length = inTitle.length + inBody.length + joined.length;
  return {
    text,
    sum: digest(text).slice(0, 22) + digest(title).slice(0, 22),
    words: { title: inTitle.join(' '), body: inBody.join(' '), joined: joined.join(' '), length },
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
