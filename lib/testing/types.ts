import type { Express } from 'express';
import type { Credential, XmlCbac, XmlCbacOptions } from '../types';

/** Contents by path. `null` removes the file. */
export type TestFiles = Record<string, string | Uint8Array | null>;

export interface TestSiteOptions {
  /** A repository to start from. It is copied, and never changed. */
  from?: string;
  /** What stands inside `<credential-types>`. Default: no type but `anyone`. */
  types?: string;
  /** What stands inside `<catalog>`. Default: every document in one topic, `documents`. */
  catalog?: string;
  /** What stands inside `<policies>`. They are added to those of `from`. */
  policies?: string;
  /** By path under `documents`. */
  documents?: TestFiles;
  /** Each person's credential or credentials, by id. They log in with the site's `password`. */
  users?: Record<string, Credential | readonly Credential[]>;
  /** Whole files, by path under the root. They are written last. */
  files?: TestFiles;
  /** For `xmlCbac()`. The site chooses the folders. */
  options?: Omit<XmlCbacOptions, 'root' | 'documents' | 'state'>;
}

export interface TestSite {
  /** Where it listens, such as `http://127.0.0.1:40123`. The guard is mounted at the top. */
  readonly url: string;
  readonly app: Express;
  readonly cbac: XmlCbac;
  /** The temporary repository. */
  readonly root: string;
  /** The password of everybody in `users`. */
  readonly password: string;
  /** Changes the repository, and resolves once that is in force. `policies` replaces the earlier ones. */
  update(changes: Omit<TestSiteOptions, 'from' | 'options'>): Promise<void>;
  /** Stops the server and removes the repository. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}
