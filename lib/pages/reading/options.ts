import { is, type Rule } from '../../common/option-checks';
import { LINK } from '../routing';

type Rendered = string | undefined | null | void;

export interface ReadingRoomOptions {
  /** Where the guard is mounted, for the link from a page to its XML. */
  libraryUrl?: string;
  /**
   * Makes a document's page in place of the catalog's stylesheet or the built-in page; gives nothing to pass.
   * `xml` is this reader's view, expanded. It is called for every request, and its page runs no script.
   */
  render?: (document: { path: string; xml: string }) => Rendered | Promise<Rendered>;
}

export const READING_ROOM: Record<keyof ReadingRoomOptions, Rule> = {
  libraryUrl: LINK,
  render: is.function,
};
