import { words } from '../paths.mjs';
import type { Table } from '../vocabulary.mjs';

const ROOTS = new Set(
  words('set book part article chapter appendix preface section sect1 refentry glossary'),
);
const SIGNS = new Set(
  words(
    'para simpara info bookinfo articleinfo sect1 sect2 refnamediv glossentry itemizedlist programlisting',
  ),
);
const INFO = words('info bookinfo articleinfo artheader setinfo chapterinfo refentryinfo');
const inInfo = (...paths: string[]): string =>
  paths.flatMap((path) => INFO.map((info) => `${info}/${path}`)).join(' ');

/** DocBook 4 and 5. Version 4 has no namespace, and many a home-made `book` is not DocBook. */
export const docbook: Table = {
  recognises(root) {
    if (root.namespace !== '') return root.namespace === 'http://docbook.org/ns/docbook';
    const shows = ({ name, elements }: typeof root, depth: number): boolean =>
      SIGNS.has(name) || (depth > 0 && elements.some((child) => shows(child, depth - 1)));
    return ROOTS.has(root.name) && shows(root, 4);
  },
  title: `title ${inInfo('title')} refmeta/refentrytitle refnamediv/refname`,
  subtitle: `subtitle ${inInfo('subtitle')}`,
  authors: inInfo('authorgroup/author', 'author', 'corpauthor', 'editor'),
  date: inInfo('pubdate', 'date', 'revhistory/revision/date', 'copyright/year'),
  opening: inInfo('abstract'),
  headings: '*/title refmeta/refentrytitle',
  nameParts: 'honorific firstname givenname othername surname lineage',
  addresses: 'href url fileref',
  pointers: 'linkend',
  roles: {
    about: `${INFO.join(' ')} sectioninfo sect1info appendixinfo prefaceinfo partinfo refmeta indexterm titleabbrev
      author/affiliation author/email author/address author/personblurb`,
    section: `book part article chapter appendix preface section sect1 sect2 sect3 sect4 sect5 simplesect refentry
      refsection refsect1 refsect2 refsect3 refsynopsisdiv glossary glossdiv bibliography bibliodiv dedication
      colophon acknowledgements qandadiv reference`,
    block: `partintro formalpara variablelist varlistentry glosslist glossentry qandaset qandaentry tgroup
      legalnotice refnamediv`,
    abstract: 'abstract',
    heading: 'title bridgehead',
    subheading: 'subtitle',
    paragraph: 'para simpara refpurpose',
    box: 'note tip important caution warning sidebar',
    quote: 'blockquote epigraph',
    attribution: 'attribution',
    list: 'itemizedlist simplelist calloutlist',
    numbered: 'orderedlist procedure substeps',
    item: 'listitem member step callout',
    term: 'term glossentry/glossterm question',
    definition: 'varlistentry/listitem glossdef answer',
    figure: 'figure informalfigure example informalexample table informaltable equation',
    caption: 'caption',
    alternatives: 'mediaobject inlinemediaobject',
    image: 'imagedata graphic inlinegraphic',
    tableHead: 'thead',
    tableBody: 'tbody tfoot',
    row: 'row tr',
    cell: 'entry td',
    headerCell: 'th',
    listing: 'programlisting screen synopsis',
    lines: 'literallayout address',
    formula: 'informalequation',
    verse: 'poetry linegroup',
    line: 'line',
    speaker: 'speaker',
    note: 'footnote',
    reference: 'biblioentry bibliomixed',
    series: 'revision authorgroup keywordset keycombo menuchoice copyright',
    name: 'author editor personname cmdsynopsis',
    date: 'date pubdate',
    label: 'biblioentry/abbrev bibliomixed/abbrev refname',
    link: 'link ulink xref olink uri biblioref footnoteref',
    email: 'email',
    text: 'phrase acronym abbrev application productname trademark inlineequation imageobject textobject',
    italic: 'emphasis citetitle foreignphrase firstterm glossterm replaceable wordasword biblioentry/title',
    bold: 'emphasis[role=bold] emphasis[role=strong] guibutton guilabel guimenu guimenuitem guisubmenu',
    code: `code literal command filename option parameter prompt computeroutput function varname envar constant
      classname methodname type systemitem sgmltag tag token property`,
    key: 'keycap userinput',
    sub: 'subscript',
    sup: 'superscript',
    quoted: 'quote',
    break: 'sbr',
  },
  labels: {
    abstract: 'Abstract',
    note: 'Note',
    tip: 'Tip',
    important: 'Important',
    caution: 'Caution',
    warning: 'Warning',
    bibliography: 'Bibliography',
    glossary: 'Glossary',
    refsynopsisdiv: 'Synopsis',
    revhistory: 'Revisions',

    pubdate: 'Published',
    indexterm: 'Index term',
  },
  joins: { keycap: '+%', guimenuitem: ' › %', guisubmenu: ' › %', holder: ' %' },
};
