import { eachPaced } from '../../common/pace';
import { counted } from '../../common/words';
import type { CredentialType } from '../../policy/credential-types';
import { scalarText, type Property } from '../../policy/properties';
import { urlTo } from '../routing';
import { shortened, showConsole, type ConsoleCall } from './frame';
import { layOut } from './type-tree';

const TEMPLATE = `<h1>Credential types</h1>
<p class="lead">A type has the properties and the policies of the types that it extends, which stand to its left. Choose one to open its AP file.</p>
<div class="card scroll" role="region" aria-label="The type hierarchy" tabindex="0">
<svg class="tree" width="{{width}}" height="{{height}}" viewBox="0 0 {{width}} {{height}}">
{{#lines}}<path d="{{.}}"/>{{/lines}}
{{#types}}<a href="{{url}}" aria-label="{{name}} {{policies}}"><g transform="translate({{x}} {{y}})"><rect width="{{box.width}}" height="{{box.height}}" rx="6"/>
<text x="14" y="23">{{short}}</text> <text x="14" y="40">{{policies}}</text></g></a>{{/types}}
</svg>
</div>
<table>
<thead><tr><th scope="col">Type</th><th scope="col">Extends</th><th scope="col">Its own properties</th><th scope="col" class="tight">Subscription</th></tr></thead>
<tbody>
{{#types}}<tr><th scope="row">{{name}}</th><td data-label="Extends">{{parent}}</td>
<td>{{#properties}}<div>{{name}} <span class="soft">{{rule}}</span></div>{{/properties}}</td>
<td class="tight" data-label="Subscription"><span class="tag {{tone}}">{{subscription}}</span></td></tr>
{{/types}}
</tbody>
</table>`;

const TONES = { closed: '', approve: 'warn', open: 'good' };

function ruleOf({ kind, values, min, max, many, optional }: Property): string {
  const bounds = [min !== undefined && `at least ${min}`, max !== undefined && `at most ${max}`];
  const words = [
    values?.map(scalarText).join(' | ') ?? kind,
    ...bounds,
    many ? 'many' : optional && 'optional',
  ];
  return words.filter(Boolean).join(', ');
}

export async function showTypes(call: ConsoleCall): Promise<void> {
  const { warehouse } = call.visit;
  const own = new Map<CredentialType, number>();
  await eachPaced(warehouse.policies, ({ type }) => own.set(type, (own.get(type) ?? 0) + 1));
  const { boxes, ...picture } = layOut(warehouse.types);
  const types = boxes.map(({ type, x, y }) => {
    const { name, parent, subscription } = type;
    const properties = [...type.properties.values()].filter(
      (property) => !parent?.properties.has(property.name),
    );
    return {
      ...{ name, subscription, x, y },
      short: shortened(name, 16),
      parent: parent?.name,
      tone: TONES[subscription],
      policies: counted(own.get(type) ?? 0, 'own policy', 'own policies'),
      properties: properties.map((property) => ({ name: property.name, rule: ruleOf(property) })),
      url: urlTo(call, 'ap-files', { type: name }),
    };
  });
  showConsole(call, 'types', TEMPLATE, { title: 'Credential types', types, ...picture });
}
