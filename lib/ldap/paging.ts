import {
  PagedResultsControl,
  PresenceFilter,
  SearchRequest,
  StatusCodeParser,
  FilterParser,
  type Client,
  type SearchOptions,
  type SearchResponse,
} from 'ldapts';
import { Entry } from './entries';
import { failedWith, RESULT, ServerFailure } from './failures';

export type Query = Pick<SearchOptions, 'scope' | 'filter' | 'attributes'>;

export interface Page {
  readonly entries: Entry[];
  /** Absent after the last page. */
  readonly cookie: Buffer | undefined;
}

interface Sender {
  _nextMessageId(): number;
  _send(request: SearchRequest): Promise<SearchResponse | undefined>;
}

const PAGE_SIZE = 250;
const MOST_EMPTY_PAGES = 1000;

/**
 * One page, or with a size of 0 the whole list. ldapts's own paging stops at an empty page and keeps the
 * cookie to itself, so this goes through two of its private methods.
 */
export async function requestPage(
  client: Client,
  baseDN: string,
  { scope, attributes, filter = new PresenceFilter({ attribute: 'objectClass' }) }: Query,
  value: { size: number; cookie?: Buffer },
): Promise<Page> {
  const sender = client as unknown as Sender;
  const request = new SearchRequest({
    ...{ messageId: sender._nextMessageId(), baseDN, scope, attributes },
    filter: typeof filter === 'string' ? FilterParser.parseString(filter) : filter,
    controls: value.size > 0 ? [new PagedResultsControl({ value })] : [],
  });
  const response = await sender._send(request);
  if (response?.status !== 0) throw StatusCodeParser.parse(response);
  const cookie = response.controls?.find((control) => control instanceof PagedResultsControl)?.value?.cookie;
  return {
    entries: response.searchEntries.map((entry) => new Entry(entry.toObject([], []))),
    cookie: cookie?.length ? cookie : undefined,
  };
}

type Ask = (size: number, cookie?: Buffer) => Promise<Page>;

/** Reads whole lists from one server, in pages of a size that it allows. */
export class Pager {
  #size = PAGE_SIZE;

  /** A server does not say what size it would take. */
  async #first(ask: Ask): Promise<Page> {
    for (let size = this.#size; ; size >>= 1) {
      try {
        const page = await ask(size);
        this.#size = size || this.#size;
        return page;
      } catch (error) {
        if (size === 0 || !failedWith(error, RESULT.adminLimitExceeded, RESULT.sizeLimitExceeded))
          throw error;
      }
    }
  }

  /** Only an empty cookie ends a list: a page may be empty. */
  async all(ask: Ask): Promise<Entry[]> {
    const pages = [await this.#first(ask)];
    for (let empty = 0, cookie; (cookie = pages.at(-1)?.cookie);) {
      const page = await ask(this.#size, cookie);
      empty = page.entries.length > 0 ? 0 : empty + 1;
      if (empty > MOST_EMPTY_PAGES) throw new ServerFailure('it sends empty pages without end.');
      pages.push(page);
    }
    return pages.flatMap(({ entries }) => entries);
  }
}
