import { Mistake, Refusal } from '../../common/errors';
import { addPerson } from '../../people/edits';
import { ANYONE, type CredentialType } from '../../policy/credential-types';
import { checkUserId } from '../../warehouse/formats/credentials';
import { FIELDS, formView, MISTAKES, sentenceOf, userNameField, type Field } from '../forms/fields';
import { hashNewPassword, newPasswordFields } from '../forms/passwords';
import { propertyFields, readClaim } from '../forms/properties';
import { MANAGED_ELSEWHERE, storeFor } from '../records';
import { urlTo } from '../routing';
import { expiryField } from './edits';
import { finish, showConsole, type ConsoleCall } from './frame';

const TEMPLATE = `<h1>{{title}}</h1>
<p class="lead">They are active at once. With no password, they can come in only by another login.</p>
${MISTAKES}
<form class="card" method="post" action="{{action}}" novalidate>
${FIELDS}
<div class="actions"><button>Add</button> <a href="{{back}}">Cancel</a></div>
</form>`;

function typeOf({ core, query, visit }: ConsoleCall): CredentialType {
  if (!core.users.edit) throw new Refusal('conflict', MANAGED_ELSEWHERE);
  const type = visit.warehouse.types.get(query.get('type') ?? ANYONE.name);
  if (!type) throw new Refusal('absent', 'There is no such credential type.');
  return type;
}

function sendForm(call: ConsoleCall, type: CredentialType, fields: Field[]): void {
  const back = urlTo(call, 'people');
  showConsole(call, 'people', TEMPLATE, {
    ...{ ...formView(fields), back },
    title: type === ANYONE ? 'Add a person' : `Add a person as ${type.name}`,
    crumbs: [{ name: 'People', url: back }],
    action: urlTo(call, 'new-person', { type: type.name }),
    narrow: true,
  });
}

function idError({ visit }: ConsoleCall, id: string): string | undefined {
  if (id === '') return 'This is needed.';
  // An administrator whom the host logs in may have no record yet.
  if (id.toLowerCase() === visit.asker.id?.toLowerCase()) return 'You cannot make your own record here.';
  try {
    return void checkUserId(id);
  } catch (error) {
    if (error instanceof Mistake) return sentenceOf(error);
    throw error;
  }
}

export function showNewPerson(call: ConsoleCall): void {
  const type = typeOf(call);
  const passwords = newPasswordFields('Password', undefined, false);
  sendForm(call, type, [userNameField(''), ...propertyFields(type), expiryField(''), ...passwords]);
}

export async function saveNewPerson(call: ConsoleCall): Promise<void> {
  const { core, form, res } = call;
  const type = typeOf(call);
  const [id = '', expires = ''] = ['id', 'expires'].map((name) => form.get(name)?.trim());
  const { claim, fields: properties } = readClaim(type, form);
  const others = [...properties, expiryField(expires), ...newPasswordFields('Password', form, false)];
  const fields = [userNameField(id, idError(call, id)), ...others];
  if (fields.some(({ error }) => error)) {
    res.status(422);
    return sendForm(call, type, fields);
  }
  const record = {
    id,
    password: form.get('password') ? await hashNewPassword(form) : undefined,
    status: 'active',
    expires: expires || undefined,
    claims: type === ANYONE ? [] : [claim],
  } as const;
  if (await storeFor(call, () => addPerson(core, record))) return finish(call, 'person', 'added', { id });
  res.status(409);
  sendForm(call, type, [userNameField(id, 'Someone has this user name already.'), ...others]);
}
