import type { Table } from '../vocabulary.mjs';

/** Any other XML. It knows only the names that nearly everyone uses alike. */
export const outline: Table = {
  recognises: () => true,
  title: `title Title TITLE heading head/title header/title metadata/title meta/title info/title channel/title
    titleInfo/title @title name @name`,
  subtitle: 'subtitle',
  authors: 'author authors/author creator metadata/creator metadata/author meta/author header/author @author',
  date: `date published issued year metadata/date meta/date header/date @date @published @year`,
  headings: 'name @title @name',
  addresses: 'href url src',
  fields: true,
  roles: {
    heading: 'title Title TITLE heading h1 h2 h3',
    paragraph: 'p P para paragraph',
    abstract: 'abstract',
    item: 'li',
    list: 'ul',
    numbered: 'ol',
    link: 'a[href]',
    image: 'img[src]',
    italic: 'em i emph emphasis italic',
    bold: 'strong b bold',
    sub: 'sub',
    sup: 'sup',
    break: 'br',
  },
  labels: { abstract: 'Abstract', cv: 'CV', url: 'URL', isbn: 'ISBN', issn: 'ISSN', doi: 'DOI', id: 'ID' },
};
