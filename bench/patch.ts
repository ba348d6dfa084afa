import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import { play } from './first-views/literature';
import { Guard } from './kit/guard';
import { alternate, millisecondsOf, type Round } from './kit/measure';
import { figure, ratio, type Findings } from './kit/report';
import { courseList, Repository } from './kit/repository';

interface Sample {
  readonly name: string;
  readonly files: Readonly<Record<string, string>>;
  readonly document: (scale: number) => string;
  /** The name of the elements that are patched, and the way to the first. */
  readonly leaf: string;
  readonly sel: string;
  readonly sealed: string;
  readonly hidden: string;
}

const PLAY = play();
const SAMPLES: Sample[] = [
  {
    name: 'play',
    files: PLAY.files,
    document: (scale) => PLAY.document.replace(/<ACT>[^]*<\/ACT>/, (acts) => acts.repeat(scale)),
    leaf: 'LINE',
    sel: 'PLAY/ACT[1]/SCENE[1]/SPEECH[1]/LINE[1]',
    sealed: '//SCENE/TITLE',
    hidden: '//STAGEDIR',
  },
  {
    name: 'list',
    files: {},
    document: (scale) => courseList(280_000 * scale),
    leaf: 'grade',
    sel: 'courses/enrolment[1]/grade',
    sealed: '//enrolment/@student',
    hidden: '//enrolment/course',
  },
];

/** One who can make no PUT is compared with the cheapest: that of a writer with no parts. */
const WRITERS = [
  { user: 'keeper', rights: 'all', putBy: 0 },
  { user: 'clerk', rights: 'all but a part', putBy: 1 },
  { user: 'editor', rights: 'a part', putBy: 0 },
  { user: 'guest', rights: 'a part of a view', putBy: 0 },
];

function policiesFor({ leaf, sealed, hidden }: Sample): string[] {
  return [
    '<allow id="read" type="anyone" mode="read" topic="t"/>',
    `<allow id="leaves" type="anyone" mode="write" topic="t" part="//${leaf}"/>`,
    '<allow id="keeper" user="keeper" mode="write" topic="t"/>',
    '<allow id="clerk" user="clerk" mode="write" topic="t"/>',
    `<deny id="sealed" user="clerk" mode="write" topic="t" part="${sealed}"/>`,
    `<deny id="hidden" user="guest" mode="read" topic="t" part="${hidden}"/>`,
  ];
}

function send(url: string, method: string, user: string, body: string | Buffer): Promise<void> {
  const type = method === 'PATCH' ? 'application/xml-patch+xml' : 'application/xml';
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, headers: { 'Content-Type': type, 'X-User': user } }, (answer) => {
      answer.resume();
      if (answer.statusCode === 204) resolve();
      else reject(new Error(`${method} by ${user} is answered with ${answer.statusCode}.`));
    });
    sent.on('error', reject).end(body);
  });
}

/** The milliseconds of each writer's patch of one text, and then of the first two's PUT. */
async function measure(sample: Sample, scale: number, rounds: number): Promise<number[]> {
  const document = sample.document(scale);
  using repository = new Repository();
  repository.writeCatalog(['t']);
  repository.writePolicies('main', policiesFor(sample));
  for (const [name, text] of Object.entries({ ...sample.files, 'd.xml': document }))
    repository.write(`documents/t/${name}`, text);
  await using guard = await Guard.open({ root: repository.root, identify: (req) => req.get('X-User') });
  const server = createServer(express().use(guard.cbac)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/t/d.xml`;

  let value = 0;
  const patch = async (user: string): Promise<number> => {
    const body = `<diff><replace sel="${sample.sel}/text()">${++value}</replace></diff>`;
    const ms = await millisecondsOf(() => send(url, 'PATCH', user, body));
    const expected = document.replace(new RegExp(`<${sample.leaf}>[^<]*`), `<${sample.leaf}>${value}`);
    if (readFileSync(join(repository.root, 'documents/t/d.xml'), 'utf8') === expected) return ms;
    throw new Error(`The patch by ${user} has not changed just one text.`);
  };
  const bytes = Buffer.from(document);
  const put = (user: string): Promise<number> => millisecondsOf(() => send(url, 'PUT', user, bytes));
  const sides: Round[] = [
    ...WRITERS.map((writer) => () => patch(writer.user)),
    ...WRITERS.slice(0, 2).map((writer) => () => put(writer.user)),
  ];
  return await alternate(rounds, sides).finally(() => server.close().closeAllConnections());
}

/** A patch of one value beside a PUT of the same document, over HTTP, at 280 kB and at ten times that. */
export async function patch(quick: boolean): Promise<Findings> {
  const rows = [['document', 'may write', 'ms, 280 kB', 'beside PUT', 'ms, 2.8 MB', 'beside PUT', 'growth']];
  for (const sample of SAMPLES) {
    const small = await measure(sample, 1, quick ? 1 : 61);
    const large = quick ? small : await measure(sample, 10, 15);
    WRITERS.forEach(({ rights, putBy }, at) => {
      const cells = [small, large].flatMap((ms) => {
        const [patched = NaN, put = NaN] = [ms[at], ms[WRITERS.length + putBy]];
        return [figure(patched), ratio(patched / put)];
      });
      rows.push([sample.name, rights, ...cells, ratio((large[at] ?? NaN) / (small[at] ?? NaN))]);
    });
  }
  return { tables: { patch: rows } };
}
