import { eachPaced } from '../../common/pace';
import type { Catalog, DocumentProperty, Filing } from '../../policy/catalog';
import { showConsole, type ConsoleCall } from './frame';
import { pageOf, PAGER } from './paging';

const TEMPLATE = `<h1>Catalog</h1>
<p class="lead">What the catalog in force says. A folder or document is shown with all that it inherits.</p>
{{#rows.length}}<table>
<thead><tr><th scope="col" class="tight">Kind</th><th scope="col">Name</th><th scope="col">What holds for it</th></tr></thead>
<tbody>
{{#rows}}<tr><td class="tight"><span class="tag">{{kind}}</span></td><th scope="row">{{name}}</th>
<td>{{#facts}}<div><span class="soft">{{word}}</span> <code>{{value}}</code></div>{{/facts}}</td></tr>
{{/rows}}
</tbody>
</table>{{/rows.length}}
{{^rows}}<p class="card empty">The catalog is empty.</p>{{/rows}}
${PAGER}`;

type Fact = readonly [word: string, value: string | undefined];
/** Its facts are worked out only if it is on the page. */
type Row = readonly [kind: string, name: string, facts: () => Fact[]];

const selectOf = ({ name, selectText }: DocumentProperty): Fact => [`${name} from`, selectText];

function factsOf({ topic, schema, accept, stylesheet, selected }: Filing): Fact[] {
  return [
    ['topic', topic.name],
    ['schema', schema?.file],
    ['root', schema?.root],
    ['accept', accept?.join(' ')],
    ['stylesheet', stylesheet],
    ...selected.map(selectOf),
  ];
}

function* rowsOf(catalog: Catalog): Generator<Row> {
  for (const { name, parent } of catalog.topics.values())
    yield ['topic', name, () => [['extends', parent?.name]]];
  for (const { name, kind, selectText } of catalog.properties.values())
    yield [
      'property',
      name,
      () => [
        ['kind', kind],
        ['select', selectText],
      ],
    ];
  for (const path of catalog.imports) yield ['import', path, () => []];
  for (const [path, filing] of catalog.folders) yield ['folder', path || '.', () => factsOf(filing)];
  for (const { document, fragments } of catalog.works.values())
    yield ['work', document, () => fragments.map((path) => ['fragments', path || '.'])];
  for (const [path, filing] of catalog.documents)
    yield ['document', path, () => [['id', catalog.idsByPath.get(path)], ...factsOf(filing)]];
  for (const [id, file] of [...catalog.publicDtds, ...catalog.systemDtds])
    yield ['dtd', id, () => [['file', file]]];
  for (const [prefix, uri] of catalog.namespaces) yield ['namespace', prefix, () => [['uri', uri]]];
}

export async function showCatalog(call: ConsoleCall): Promise<void> {
  const all: Row[] = [];
  await eachPaced(rowsOf(call.visit.warehouse.catalog), (row) => all.push(row));
  const { items, pager } = pageOf(call, 'catalog', all);
  const rows = items.map(([kind, name, facts]) => ({
    ...{ kind, name },
    facts: facts().flatMap(([word, value]) => (value ? { word, value } : [])),
  }));
  showConsole(call, 'catalog', TEMPLATE, { title: 'Catalog', rows, pager });
}
