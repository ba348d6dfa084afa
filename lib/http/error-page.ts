import { STATUS_CODES } from 'node:http';
import type { Request, Response } from 'express';
import type { Refusal } from '../common/errors';
import type { DecisionEvent } from '../types';
import type { Core } from '../library/core';
import { sendPage } from './page';

// It never names the path, so that a closed folder and an absent one give the same page.
const TEMPLATE = `<p class="status">{{status}} · {{phrase}}</p>
<h1>{{title}}</h1>
<p class="lead">{{detail}}</p>
{{#faults.length}}<div class="note bad"><ul>{{#faults}}<li>{{#line}}Line {{line}}: {{/line}}{{message}}</li>{{/faults}}</ul></div>{{/faults.length}}
<div class="card">
<h2>What you can do</h2>
<p>{{advice}}{{#mayJoin}}{{#links.subscribe}} If you have no credentials here yet, subscribe.{{/links.subscribe}}{{/mayJoin}}</p>
<p class="actions">
{{#anonymous}}{{#links.login}}<a class="button" href="{{.}}">Log in</a>{{/links.login}}{{/anonymous}}
{{#mayJoin}}{{#links.subscribe}}<a class="button quiet" href="{{.}}">Subscribe</a>{{/links.subscribe}}{{/mayJoin}}
{{#user}}{{#links.account}}<a class="button quiet" href="{{.}}">See your credentials</a>{{/links.account}}{{/user}}
{{^atHome}}<a href="{{home}}">Go to the start</a>{{/atHome}}
</p>
</div>`;

type Wording = readonly [title: string, advice: string];

const WORDINGS: Readonly<Record<number, Wording>> = {
  401: ['Please log in', 'Log in to go on. If your login is not accepted, ask the library’s administrator.'],
  403: [
    'You do not have access',
    'Check the address. If you need access, ask the library’s administrator, and give them your user name and the address of this page.',
  ],
  404: ['Nothing is here', 'Check the address. What you are looking for may have been moved or removed.'],
  429: ['Too many attempts', 'Wait a little, then try again.'],
  500: ['This cannot be shown', 'Try again later. If it goes on, tell the library’s administrator.'],
  503: [
    'Not available just now',
    'Reload this page in a moment. If it goes on, tell the library’s administrator.',
  ],
};
const OTHERWISE: Wording = ['That did not work', 'Go back, check the address or the form, and try again.'];

export function sendErrorPage(core: Core, req: Request, res: Response, refusal: Refusal): void {
  const { message: detail, extra } = refusal;
  const status = res.statusCode;
  const [title, advice] = WORDINGS[status] ?? OTHERWISE;
  const decision = res.locals.cbac as DecisionEvent | undefined;
  sendPage({ core, req, res }, TEMPLATE, {
    ...{ title, advice, status, detail },
    phrase: STATUS_CODES[status],
    faults: extra.faults,
    user: status === 401 ? null : decision?.user,
    mayJoin: status === 401 || (status === 403 && decision !== undefined),
    narrow: true,
  });
}
