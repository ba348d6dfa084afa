import { Refusal } from '../../common/errors';
import { versionOfRecord } from '../../people/records';
import { ANYONE, type CredentialType } from '../../policy/credential-types';
import type { Claim } from '../../policy/credentials';
import type { UserRecord } from '../../warehouse/store';
import { claimView, VALUES } from '../credentials';
import { FIELDS, formView, MISTAKES, type Field } from '../forms/fields';
import { labelOf, propertyFields, readClaim } from '../forms/properties';
import { urlTo } from '../routing';
import { CHANGED_MEANWHILE, editableRecord, personOf, saveOver } from './edits';
import { finish, showConsole, type ConsoleCall } from './frame';

const TEMPLATE = `<h1>{{title}}</h1>
${MISTAKES}
{{#now}}<section class="card"><h2>{{type}}, as stored now</h2>${VALUES}</section>{{/now}}
{{^known}}<p class="note warn">The warehouse has no such type, so this credential can only be removed.</p>{{/known}}
{{#strays}}<p class="note warn">Saving drops what this type does not have: {{strays}}.</p>{{/strays}}
<form class="card" method="post" action="{{action}}" novalidate>
<input type="hidden" name="version" value="{{version}}">
${FIELDS}
<div class="actions">{{#known}}<button>Save</button>{{/known}}
{{#stored}}<button class="danger" name="remove" value="yes">Remove this credential</button>{{/stored}}
<a href="{{back}}">Cancel</a></div>
</form>`;

/** One credential of a record: the one at `at`, or a new one behind the last. */
interface Place {
  readonly record: UserRecord;
  readonly at: number;
  readonly name: string;
  /** Absent if the warehouse has lost it. */
  readonly type: CredentialType | undefined;
  readonly stored: Claim | undefined;
}

async function placeOf(call: ConsoleCall): Promise<Place> {
  const { query, visit } = call;
  const record = editableRecord(call, await personOf(call));
  const asked = Number(query.get('at') ?? NaN);
  const name = query.get('type') ?? record.claims[asked]?.type ?? '';
  // After somebody else's edit, that place may hold another credential or none.
  const stored = record.claims[asked]?.type === name ? record.claims[asked] : undefined;
  const type = name === ANYONE.name ? undefined : visit.warehouse.types.get(name);
  if (!type && !stored) throw new Refusal('absent', 'There is no such credential.');
  return { record, name, type, stored, at: stored ? asked : record.claims.length };
}

function sendForm(call: ConsoleCall, place: Place, fields: Field[], conflict = false): void {
  const { record, at, name, type, stored } = place;
  const { id } = record;
  const back = urlTo(call, 'person', { id });
  showConsole(call, 'people', TEMPLATE, {
    ...{ ...formView(fields), back },
    title: `${labelOf(name)} credential`,
    crumbs: [
      { name: 'People', url: urlTo(call, 'people') },
      { name: id, url: back },
    ],
    narrow: true,
    known: type !== undefined,
    stored: stored !== undefined,
    strays:
      type && [...(stored?.properties.keys() ?? [])].filter((one) => !type.properties.has(one)).join(', '),
    refused: conflict && CHANGED_MEANWHILE,
    now: conflict && record.claims.map(claimView),
    action: urlTo(call, 'credential', { id, type: name, at: stored ? at : '' }),
    version: versionOfRecord(record),
  });
}

export async function showCredential(call: ConsoleCall): Promise<void> {
  const place = await placeOf(call);
  sendForm(call, place, place.type ? propertyFields(place.type, place.stored) : []);
}

export async function saveCredential(call: ConsoleCall): Promise<void> {
  const { form, res } = call;
  const place = await placeOf(call);
  const { record, at, type, stored } = place;
  const { claim, fields = [] } = (type && readClaim(type, form, stored)) ?? {};
  const removing = form.has('remove');

  if (versionOfRecord(record) === form.get('version')) {
    if (!removing && (!claim || fields.some(({ error }) => error))) {
      res.status(422);
      return sendForm(call, place, fields);
    }
    const claims = record.claims.toSpliced(at, 1, ...(claim && !removing ? [claim] : []));
    if (await saveOver(call, record, { claims })) return finish(call, 'person', 'saved', { id: record.id });
  }
  res.status(409);
  sendForm(call, await placeOf(call), fields, true);
}
