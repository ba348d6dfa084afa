import { digest } from '../../../common/digest.js';
import type { Jobs } from '../../jobs.js';
import { addressOf } from '../nodes.mjs';
import { parseText, SKIP_IDS, using } from '../parse.mjs';
import { articleOf } from './article.mjs';
import { Element } from './element.mjs';

export const page: Jobs['page'] = ({ bytes, name }) =>
  using(parseText(new TextDecoder().decode(bytes), name, SKIP_IDS), (document) => {
    const { html, title } = articleOf(new Element(addressOf(document.root)), name);
    const encoded = new TextEncoder().encode(html);
    return { title, body: { bytes: encoded, etag: digest(encoded) } };
  });
