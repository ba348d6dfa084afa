import type { Mistake } from '../../common/errors';

export interface Choice {
  readonly value: string;
  readonly text: string;
  readonly chosen: boolean;
}

/** One control of a form, with what was typed in it and what is wrong with that. */
export interface Field {
  readonly name: string;
  readonly label: string;
  readonly control: 'text' | 'password' | 'date' | 'search' | 'textarea' | 'select' | 'checkboxes';
  readonly value?: string;
  readonly choices?: readonly Choice[];
  readonly hint?: string;
  readonly error?: string;
  /** Absent: neither is said. */
  readonly required?: boolean;
  readonly autocomplete?: string;
  /** Offered while typing; anything else may be typed too. */
  readonly suggestions?: readonly string[];
}

const LABEL = `{{label}}{{#optional}} <span class="soft">(optional)</span>{{/optional}}`;
const HINT = `{{#hint}}<small id="{{name}}:hint">{{hint}}</small>{{/hint}}`;
const ERROR = `{{#error}}<p class="error" id="{{name}}:error">{{error}}</p>{{/error}}`;
const DESCRIBED = `{{#describedBy}} aria-describedby="{{describedBy}}"{{/describedBy}}`;
const CONTROL = `id="{{name}}" name="{{name}}"${DESCRIBED}{{#required}} required{{/required}}{{#error}} aria-invalid="true"{{/error}}`;

/** Shows the `fields` of `formView`. */
export const FIELDS = `{{#fields}}
{{#is.checkboxes}}<fieldset class="field" id="{{name}}"${DESCRIBED}><legend>${LABEL}</legend>${HINT}
{{#choices}}<label class="choice"><input type="checkbox" name="{{name}}" value="{{value}}"{{#chosen}} checked{{/chosen}}>{{text}}</label>{{/choices}}
${ERROR}</fieldset>{{/is.checkboxes}}
{{^is.checkboxes}}<div class="field"><label for="{{name}}">${LABEL}</label>${HINT}
{{#is.select}}<select ${CONTROL}>{{#choices}}<option value="{{value}}"{{#chosen}} selected{{/chosen}}>{{text}}</option>{{/choices}}</select>{{/is.select}}
{{#is.textarea}}<textarea ${CONTROL} rows="3">{{value}}</textarea>{{/is.textarea}}
{{#is.input}}<input type="{{control}}" ${CONTROL} value="{{value}}"{{#autocomplete}} autocomplete="{{.}}" autocapitalize="none"{{/autocomplete}}{{#suggestions.length}} list="{{name}}:list"{{/suggestions.length}}>{{/is.input}}
{{#suggestions.length}}<datalist id="{{name}}:list">{{#suggestions}}<option value="{{.}}"></option>{{/suggestions}}</datalist>{{/suggestions.length}}
${ERROR}</div>{{/is.checkboxes}}
{{/fields}}`;

/** Stands above a form, so that a reader learns of mistakes further down. */
export const MISTAKES = `{{#mistaken.length}}<div class="note bad" role="alert"><b>Please correct the following:</b>
<ul>{{#mistaken}}<li><a href="#{{name}}">{{label}}</a>: {{error}}</li>{{/mistaken}}</ul></div>{{/mistaken.length}}
{{#refused}}<p class="note bad" role="alert">{{refused}}</p>{{/refused}}`;

// Mustache looks for a missing name in the page's view, so a field must have them all.
const BLANK = {
  value: '',
  hint: '',
  error: '',
  required: false,
  autocomplete: '',
  choices: [],
  suggestions: [],
};

export function formView(fields: readonly Field[]): { fields: object[]; mistaken: Field[] } {
  const views = fields.map((field) => {
    const { name, control, hint, error, required } = field;
    const [select, textarea, checkboxes] = ['select', 'textarea', 'checkboxes'].map((one) => one === control);
    return {
      ...{ ...BLANK, ...field },
      optional: required === false,
      is: { select, textarea, checkboxes, input: !select && !textarea && !checkboxes },
      describedBy: [hint && `${name}:hint`, error && `${name}:error`].filter(Boolean).join(' '),
    };
  });
  return { fields: views, mistaken: fields.filter(({ error }) => error) };
}

/** `options` maps each value to its text. */
export function selectField(
  name: string,
  label: string,
  options: Iterable<readonly [value: string, text: string]>,
  chosen: string,
): Field {
  const choices = Array.from(options, ([value, text]) => ({ value, text, chosen: value === chosen }));
  return { name, label, control: 'select', choices };
}

export function userNameField(value: string, error?: string, moreHint = ''): Field {
  const hint = `Letters, digits and . _ @ + ' -${moreHint}`;
  return {
    name: 'id',
    label: 'User name',
    control: 'text',
    required: true,
    autocomplete: 'username',
    hint,
    value,
    error,
  };
}

export function capitalised(text: string): string {
  return text.replace(/^./u, (first) => first.toUpperCase());
}

export function sentenceOf({ message, hint }: Mistake): string {
  return `${capitalised(message)}. ${hint}`;
}
