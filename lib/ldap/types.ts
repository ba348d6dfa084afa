import type { ConnectionOptions } from 'node:tls';
import type { Credential } from '../types';

/** How to reach a directory server. */
export interface ServerOptions {
  /** `ldaps://host` or `ldap://host`, with a port if need be. A list is tried in turn. */
  url: string | readonly string[];
  /** The service account. Without it and `password`, the connection is anonymous. */
  bindDN?: string;
  password?: string;
  base: string;
  /**
   * Node's TLS options, such as `ca`. An `ldap://` connection is upgraded by StartTLS, unless this is
   * `false`, or is absent and the host is loopback. Certificates are always verified.
   */
  tls?: boolean | ConnectionOptions;
  /** How long an answer is relied on. Default: 10,000. */
  ttlMs?: number;
  /**
   * How far a replica may be behind its provider, which `url` must list too. A server that cannot be
   * shown to be that fresh is not read. Default: no limit.
   */
  maxLagMs?: number;
}

/**
 * The options of `ldapWarehouse()`. `base` is an entry that holds the warehouse and nothing else.
 *
 * @example
 * const options: LdapWarehouseOptions = { url: 'ldaps://ldap.example.edu', base: 'ou=library,dc=example,dc=edu' };
 */
export type LdapWarehouseOptions = ServerOptions;

/**
 * The options of `ldapDirectory()`. People are searched for everywhere under `base`.
 *
 * @example
 * const options: LdapDirectoryOptions = { url: 'ldaps://ldap.example.edu', base: 'ou=people,dc=example,dc=edu' };
 */
export interface LdapDirectoryOptions extends ServerOptions {
  /** The attribute that holds a person's id. Default: `uid`. */
  idAttribute?: string;
  /** Domains that people may type with their id, as in `CAMPUS\id` or `id@campus.example`. */
  domains?: readonly string[];
  /** What an entry must match besides, such as `(objectClass=eduPerson)`. */
  filter?: string;
  /**
   * A person's credentials. `entry` has lower-case keys, `dn` among them, and always arrays; an
   * attribute that the person lacks has no key. Without it, people hold only `anyone`.
   */
  credentials?: (entry: Record<string, string[]>) => readonly Credential[] | Promise<readonly Credential[]>;
}
