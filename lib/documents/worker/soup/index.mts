import { Parser } from 'htmlparser2';
import { roughText } from '../../../common/decode.js';
import { escapeText, writeAttributes } from '../../../common/markup.js';
import type { Jobs } from '../../jobs.js';
import { MAX_DEPTH } from '../failures.mjs';
import { contentOfSource } from '../sources.mjs';
import { view } from '../view.mjs';

const NAME =
  /^(?:([A-Za-z_][\w.-]*):)?([A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u3001-\ud7ff][\w.\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u037d\u037f-\u1fff\u3001-\ud7ff-]*)$/;
// eslint-disable-next-line no-control-regex -- these are the characters that XML cannot hold
const NO_XML = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g;

/** The elements, attributes, text and comments of a page, as XML under one root. */
function tidied(text: string, lowerCase: boolean): string {
  const [open, prefixes] = [[] as string[], new Map<string, string>()];
  let [xml, roots] = ['', 0];
  const isName = (name: string): boolean => {
    const [all, prefix] = NAME.exec(name) ?? [];
    if (prefix && !/^xml(ns)?$/.test(prefix)) prefixes.set(`xmlns:${prefix}`, `urn:x-prefix:${prefix}`);
    return all !== undefined;
  };
  const isSound = ([name, value]: [string, string]): boolean =>
    isName(name) && name !== 'xml:id' && (value !== '' || !name.startsWith('xmlns:'));
  new Parser(
    {
      onopentag(tag, attributes) {
        const name = isName(tag) && !tag.startsWith('xmlns:') ? tag : 'span';
        const start = `<${name}${writeAttributes(Object.fromEntries(Object.entries(attributes).filter(isSound)))}`;
        if (open.length === 0) roots++;
        // Tags that are never closed can nest without end.
        const fits = open.length < MAX_DEPTH - 2;
        xml += fits ? `${start}>` : `${start}/>`;
        open.push(fits ? `</${name}>` : '');
      },
      onclosetag: () => void (xml += open.pop() ?? ''),
      ontext(piece) {
        if (open.length === 0 && /\S/.test(piece)) roots += 2;
        if (open.length > 0 || roots > 1) xml += escapeText(piece);
      },
      oncomment: (comment) => void (xml += `<!--${comment.replace(/-(?=-|$)/g, '- ')}-->`),
    },
    { lowerCaseTags: lowerCase, lowerCaseAttributeNames: lowerCase, recognizeSelfClosing: !lowerCase },
  ).end(text);
  const rooted = roots === 1 ? xml : `<html>${xml}</html>`;
  return rooted
    .replace(NO_XML, ' ')
    .replace(/(^(?:<!--[^]*?-->)*<[^\s>]+)([^>]*)/, (_, start: string, rest: string) => {
      const unbound = [...prefixes].filter(([name]) => !rest.includes(` ${name}="`));
      return start + writeAttributes(Object.fromEntries(unbound)) + rest;
    });
}

/** Names are tried as HTML has them, in lower case, and as they are written. */
export const soup: Jobs['soup'] = ({ source, setting, rules }) => {
  const text = roughText(contentOfSource(source, setting));
  const plain = { ...setting, schema: undefined, work: undefined };
  return [...new Set([tidied(text, true), tidied(text, false)])].some((xml) => {
    const { outcome } = view({ source: { bytes: Buffer.from(xml) }, setting: plain, whole: true, rules });
    return outcome !== 'granted';
  });
};
