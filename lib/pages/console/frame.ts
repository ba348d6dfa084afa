import { sendPage, type PageView } from '../../http/page';
import { urlTo, type Call } from '../routing';
import type { DecisionLog } from './decision-log';
import type { Roster } from './roster';

export interface ConsoleSite {
  readonly admins: ReadonlySet<string>;
  readonly roster: Roster;
  readonly decisions: DecisionLog;
}

export type ConsoleCall = Call<ConsoleSite>;

const TABS = {
  '': 'Overview',
  people: 'People',
  types: 'Types',
  catalog: 'Catalog',
  'ap-files': 'AP files',
  'view-as': 'View as',
  decisions: 'Decisions',
  problems: 'Problems',
};

/** A redirect names one of these by its key, so that a link cannot put words on the page. */
const DONE = {
  approved: 'The subscription is approved.',
  refused: 'The subscription is refused, and its record removed.',
  added: 'The person is added.',
  reset: 'The password is set.',
  saved: 'The change is saved.',
  reordered: 'The AP files are reordered.',
};

const NOTES = `{{#stale}}<p class="note bad">The warehouse has a faulty edit or cannot be reached, so an earlier version is in force. <a href="{{.}}">See the problems</a>.</p>{{/stale}}
{{#done}}<p class="note good" role="status">{{done}}</p>{{/done}}
`;

export function showConsole(
  call: ConsoleCall,
  tab: keyof typeof TABS,
  template: string,
  view: PageView,
): void {
  const { faulty, unreachable } = call.core.warehouse;
  sendPage(call, NOTES + template, {
    ...view,
    tabs: Object.entries(TABS).map(([page, name]) => ({
      name,
      url: urlTo(call, page),
      current: page === tab,
    })),
    stale: tab !== 'problems' && (faulty ?? unreachable) && urlTo(call, 'problems'),
    done: Object.entries(DONE).find(([key]) => key === call.query.get('done'))?.[1],
  });
}

/** Ends a post with a redirect, so that reloading the page does not repeat it. */
export function finish(
  call: ConsoleCall,
  page: string,
  done: keyof typeof DONE,
  more: Record<string, string> = {},
): void {
  call.res.redirect(303, urlTo(call, page, { ...more, done }));
}

export function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 1)}…` : text;
}

/** Writes ISO moments as day and time in the guard's zone. */
export function timeWriter({ core }: ConsoleCall): (moment: string) => string {
  const { timeZone } = core.settings;
  const time = new Intl.DateTimeFormat('en-GB', { timeZone, timeStyle: 'medium' });
  return (moment) => `${core.clock.dayOf(new Date(moment))} ${time.format(new Date(moment))}`;
}
