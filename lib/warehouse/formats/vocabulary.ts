const PROPERTY = ['name', 'kind', 'many', 'optional', 'values', 'min', 'max'] as const;
const POLICY = [
  ...['id', 'type', 'user', 'mode', 'document', 'topic', 'instances'],
  ...['when', 'part', 'description'],
] as const;

/** The attributes that the loader takes, by where an element stands. The XSDs in schema/ say the same. */
export const ATTRIBUTES = {
  'credential-types/type': ['name', 'extends', 'subscription'],
  'type/property': PROPERTY,
  'catalog/namespace': ['prefix', 'uri'],
  'catalog/dtd': ['public', 'system', 'file'],
  'catalog/import': ['catalog'],
  'catalog/property': [...PROPERTY, 'select'],
  'catalog/topic': ['name', 'extends', 'schema', 'root', 'accept', 'stylesheet'],
  'catalog/work': ['document', 'fragments'],
  'topic/property': ['name', 'select'],
  'topic/folder': ['path', 'schema', 'root', 'accept', 'stylesheet'],
  'topic/document': ['id', 'path', 'schema', 'root', 'stylesheet'],
  'policies/allow': POLICY,
  'policies/deny': POLICY,
  'tests/expect': ['user', 'mode', 'path', 'outcome', 'date', 'ip', 'description'],
} as const;
