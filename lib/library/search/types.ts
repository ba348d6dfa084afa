export interface SearchOptions {
  /** Only documents in or below this folder. */
  folder?: string;
  /** Only documents of this topic, or of one that extends it. */
  topic?: string;
  /** From 1. */
  page?: number;
}

export interface SearchResult {
  path: string;
  /** The file's name, if the reader's view has no title. */
  title: string;
  /** Plain text. */
  snippet: string;
}

export interface SearchPage {
  /** Best first, and at most 20. */
  results: SearchResult[];
  /** The `page` that follows, if any does. */
  next: number | null;
  /** There while the index lacks something that this reader may read. */
  building?: true;
}

export interface SearchStatus {
  /** The XML documents that there are to search. */
  documents: number;
  /** Those that have been read. */
  indexed: number;
  /** Those among them that could not be parsed. */
  failed: number;
  /** False once every document, and its usual views, can be found. */
  building: boolean;
}
