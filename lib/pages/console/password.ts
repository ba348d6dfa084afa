import { versionOfRecord } from '../../people/records';
import type { UserRecord } from '../../warehouse/store';
import { FIELDS, formView, MISTAKES, type Field } from '../forms/fields';
import { hashNewPassword, newPasswordFields } from '../forms/passwords';
import { urlTo } from '../routing';
import { CHANGED_MEANWHILE, editableRecord, personOf, saveOver } from './edits';
import { finish, showConsole, type ConsoleCall } from './frame';

const TEMPLATE = `<h1>{{title}}</h1>
<p class="lead">Any password that {{id}} has now stops working. Tell them the new one yourself.</p>
${MISTAKES}
<form class="card" method="post" action="{{action}}" novalidate>
<input type="hidden" name="version" value="{{version}}">
<input hidden autocomplete="username" value="{{id}}">
${FIELDS}
<div class="actions"><button>Set password</button> <a href="{{back}}">Cancel</a></div>
</form>`;

const LABEL = 'New password';

const recordOf = async (call: ConsoleCall): Promise<UserRecord> => editableRecord(call, await personOf(call));

function sendForm(call: ConsoleCall, record: UserRecord, fields: Field[], refused?: string): void {
  const { id } = record;
  const back = urlTo(call, 'person', { id });
  showConsole(call, 'people', TEMPLATE, {
    ...{ ...formView(fields), id, back, refused },
    title: 'Reset the password',
    crumbs: [
      { name: 'People', url: urlTo(call, 'people') },
      { name: id, url: back },
    ],
    action: urlTo(call, 'password', { id }),
    version: versionOfRecord(record),
    narrow: true,
  });
}

export async function showPassword(call: ConsoleCall): Promise<void> {
  sendForm(call, await recordOf(call), newPasswordFields(LABEL));
}

export async function savePassword(call: ConsoleCall): Promise<void> {
  const { form, res } = call;
  const record = await recordOf(call);
  const fields = newPasswordFields(LABEL, form);
  if (versionOfRecord(record) === form.get('version')) {
    if (fields.some(({ error }) => error)) {
      res.status(422);
      return sendForm(call, record, fields);
    }
    if (await saveOver(call, record, { password: await hashNewPassword(form) }))
      return finish(call, 'person', 'reset', { id: record.id });
  }
  res.status(409);
  sendForm(call, await recordOf(call), fields, CHANGED_MEANWHILE);
}
