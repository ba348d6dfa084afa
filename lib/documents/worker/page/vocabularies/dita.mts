import type { Table } from '../vocabulary.mjs';

const TOPICS = 'topic concept task reference glossentry troubleshooting';
const SIGNS = /^(?:con|task|ref|trouble)body$|^(?:shortdesc|glossterm|topicref|topichead|mapref|booktitle)$/;

/** DITA topics and maps. A specialised element is set as the one that its `class` derives it from. */
export const dita: Table = {
  recognises: (root) =>
    /^[-+] +(?:topic\/topic|map\/map) /.test(root.attributes.get('class') ?? '') ||
    (root.namespace === '' &&
      (root.name === 'dita' ||
        (root.name === 'topic' && root.elements.some(({ name }) => name === 'body')) ||
        (`${TOPICS} map bookmap`.split(' ').includes(root.name) &&
          root.elements.some(({ name }) => SIGNS.test(name))))),
  ancestry: (element) =>
    [...(element.get('class') ?? '').matchAll(/\/(\S+)/g)].map(([, name = '']) => name).reverse(),
  title: 'title glossterm booktitle/mainbooktitle @title */title',
  subtitle: 'booktitle/booktitlealt',
  authors: 'prolog/author topicmeta/author bookmeta/author',
  date: 'prolog/critdates/created/@date topicmeta/critdates/created/@date prolog/critdates/revised/@modified',
  headings: 'topicmeta/navtitle topicmeta/linktext @navtitle linktext',
  standIns: 'conref conkeyref keyref',
  roles: {
    about:
      'prolog topicmeta bookmeta titlealts indexterm draft-comment required-cleanup data reltable keydef',
    section: `${TOPICS} section example prereq context result postreq related-links`,
    block: `body conbody taskbody refbody bodydiv sectiondiv div dl dlentry parml plentry tgroup simpletable info
      stepxmp stepresult itemgroup abstract glossdef linklist linkpool booktitle frontmatter backmatter`,
    heading: 'title glossterm',
    subheading: 'shortdesc',
    paragraph: 'p cmd',
    box: 'note hazardstatement',
    quote: 'lq',
    list: 'ul sl choices steps-unordered',
    numbered: 'ol steps substeps',
    item: 'li sli step substep choice',
    branch: 'topicref topichead topicgroup mapref chapter appendix part link',
    term: 'dt pt',
    definition: 'dd pd',
    figure: 'fig table',
    caption: 'desc',
    image: 'image',
    tableHead: 'thead',
    tableBody: 'tbody',
    row: 'row strow sthead',
    cell: 'entry stentry',
    headerCell: 'sthead/stentry',
    listing: 'pre codeblock screen msgblock',
    lines: 'lines',
    formula: 'equation-block',
    note: 'fn',
    series: 'menucascade keywords',
    link: 'xref',
    text: 'ph keyword tm text mathml equation-inline',
    italic: 'i cite term varname',
    bold: 'b uicontrol wintitle',
    code: 'codeph tt filepath cmdname apiname option parmname systemoutput msgph xmlatt xmlelement markupname',
    key: 'userinput',
    sub: 'sub',
    sup: 'sup',
    underline: 'u',
    struck: 'line-through',
    quoted: 'q',
  },
  labels: {
    note: '@type',
    prereq: 'Before you begin',
    result: 'Result',
    postreq: 'What to do next',
    'related-links': 'Related',
    indexterm: 'Index term',
  },
  joins: { uicontrol: ' › %' },
};
