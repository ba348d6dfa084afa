import type { Store } from '../types';
import { OPEN } from '../warehouse/store';
import { LdapDirectory } from './directory';
import { accessOf, DIRECTORY_RULES, SERVER_RULES } from './options';
import type { LdapDirectoryOptions, LdapWarehouseOptions } from './types';
import { LdapWarehouse } from './warehouse';

export type { LdapDirectoryOptions, LdapWarehouseOptions } from './types';

/**
 * The people of an existing directory, for the option `users`. They log in by a bind.
 *
 * @example
 * const users = ldapDirectory({
 *   url: 'ldaps://ldap.example.edu',
 *   base: 'ou=people,dc=example,dc=edu',
 *   credentials: (entry) => [{ type: 'member', properties: { name: entry.cn } }],
 * });
 * app.use('/library', xmlCbac({ users }));
 */
export function ldapDirectory(options: LdapDirectoryOptions): Store<'directory'> {
  const access = accessOf('ldapDirectory()', options, DIRECTORY_RULES);
  const checked = { ...options };
  const store = { kind: 'directory', [OPEN]: () => new LdapDirectory(access, checked) } as const;
  return store;
}

/**
 * Types, catalog, policies, people and counts as LDAP entries, for the option `warehouse`.
 * `xml-cbac ldap push` puts them there.
 *
 * @example
 * const warehouse = ldapWarehouse({
 *   url: ['ldaps://replica.example.edu', 'ldaps://provider.example.edu'],
 *   bindDN: 'cn=library,dc=example,dc=edu',
 *   password: process.env.LDAP_PASSWORD,
 *   base: 'ou=library,dc=example,dc=edu',
 * });
 * app.use('/library', xmlCbac({ warehouse }));
 */
export function ldapWarehouse(options: LdapWarehouseOptions): Store<'warehouse'> {
  const access = accessOf('ldapWarehouse()', options, SERVER_RULES);
  const store = { kind: 'warehouse', [OPEN]: () => new LdapWarehouse(access) } as const;
  return store;
}
