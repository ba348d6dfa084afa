import { digest } from '../../../common/digest.js';
import type { Jobs, Setting } from '../../jobs.js';
import { cutAtDoctype } from '../doctype.mjs';
import { Failed } from '../failures.mjs';
import { DEFAULTS, expand } from '../parse.mjs';
import { contentOfSource, utf8Of } from '../sources.mjs';
import type { Files } from '../works/fragments.mjs';

/** Expands a document that is no work. It includes what it is given, and nothing from the disk. */
export const assemble: Jobs['assemble'] = ({ source, setting, supplied }) => {
  const [asked, began] = [new Set<string>(), performance.now()];
  const files: Files = {
    lenient: true,
    read(path) {
      asked.add(path);
      const bytes = supplied.get(path);
      return bytes ? { path, bytes: contentOfSource({ bytes }, setting) } : 'missing';
    },
  };
  const cut = cutAtDoctype(utf8Of(source, setting, true));
  const under = (given: Setting): Uint8Array => expand(cut, given, { options: DEFAULTS, files }).output.bytes;
  let bytes: Uint8Array;
  try {
    bytes = under(setting);
  } catch (error) {
    if (!(error instanceof Failed) || error.failure.kind !== 'missing') throw error;
    // Most documents read well without their DTD.
    bytes = under({ ...setting, schema: { file: 'none' } });
  }
  const needs = [...asked].filter((path) => !supplied.has(path));
  if (needs.length > 0) return { needs, ms: performance.now() - began };
  return { asked: [...asked], body: { bytes: new Uint8Array(bytes), etag: digest(bytes) } };
};
