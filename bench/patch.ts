import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import express from 'express';
import { Guard } from './kit/guard';
import { alternate, millisecondsOf, type Round } from './kit/measure';
import { figure, ratio, type Findings } from './kit/report';
import { courseList, Repository } from './kit/repository';

const DTD = `<!ELEMENT courses (enrolment*)><!ELEMENT enrolment (course, grade)>
<!ATTLIST enrolment student CDATA #REQUIRED><!ELEMENT course (#PCDATA)><!ELEMENT grade (#PCDATA)>`;

const CATALOG = `<catalog version="1"><topic name="lists">
  <folder path="plain"/><folder path="valid" schema="list.dtd"/>
</topic></catalog>`;

const POLICIES = [
  '<allow id="read" type="anyone" mode="read" topic="lists"/>',
  '<allow id="grades" type="anyone" mode="write" topic="lists" part="//enrolment/grade"/>',
  '<allow id="keeper" user="keeper" mode="write" topic="lists"/>',
  '<allow id="clerk" user="clerk" mode="write" topic="lists"/>',
  `<deny id="sealed" user="clerk" mode="write" topic="lists" part="//grade[@final = 'yes']"/>`,
  '<deny id="hidden" user="marker" mode="read" topic="lists" part="//enrolment/course"/>',
];

/** One who can make no PUT is compared with the cheapest: that of a writer with no parts. */
const WRITERS = [
  { user: 'keeper', rights: 'all', putBy: 0 },
  { user: 'clerk', rights: 'all but sealed grades', putBy: 1 },
  { user: 'grader', rights: 'only grades', putBy: 0 },
  { user: 'marker', rights: 'only grades, from a view', putBy: 0 },
];
const FOLDERS = { plain: 'none', valid: 'DTD' };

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

/** The milliseconds of each writer's patch of one grade in a list, and then of the first two's PUT of it. */
async function measure(url: string, file: string, list: string, rounds: number): Promise<number[]> {
  const [bytes, records] = [Buffer.from(list), list.split('<grade>').length - 1];
  let grade = 10;
  const patch =
    (user: string): Round =>
    async () => {
      const sel = `courses/enrolment[${records >> 1}]/grade/text()`;
      const body = `<diff><replace sel="${sel}">${++grade}</replace></diff>`;
      const ms = await millisecondsOf(() => send(url, 'PATCH', user, body));
      const stored = readFileSync(file, 'utf8').replace(`>${grade}<`, `>${((records >> 1) - 1) % 10}<`);
      if (stored !== list) throw new Error(`The patch by ${user} has not changed just one grade.`);
      return ms;
    };
  const put =
    (user: string): Round =>
    () =>
      millisecondsOf(() => send(url, 'PUT', user, bytes));
  const users = WRITERS.map(({ user }) => user);
  return alternate(rounds, [...users.map(patch), ...users.slice(0, 2).map(put)]);
}

/** A patch of one value beside a PUT of the same document, over HTTP, at two sizes. */
export async function patch(quick: boolean): Promise<Findings> {
  using repository = new Repository();
  repository.write('warehouse/catalog.xml', CATALOG);
  repository.write('documents/list.dtd', DTD);
  for (const folder of Object.keys(FOLDERS)) repository.write(`documents/${folder}/empty.xml`, '<courses/>');
  repository.writePolicies('main', POLICIES);
  await using guard = await Guard.open({ root: repository.root, identify: (req) => req.get('X-User') });
  const server = createServer(express().use(guard.cbac)).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const sizes = quick ? [1, 10] : [300, 3000];
  const heads = sizes.flatMap((kB) => [`ms, ${figure(kB)} kB`, 'beside PUT']);
  const rows = [['schema', 'may write', ...heads, 'growth']];
  try {
    for (const [folder, schema] of Object.entries(FOLDERS)) {
      const times: number[][] = [];
      for (const kB of sizes) {
        const [path, list] = [`${folder}/${kB}.xml`, courseList(kB * 1000)];
        repository.write(`documents/${path}`, list);
        const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/${path}`;
        times.push(await measure(url, join(repository.root, 'documents', path), list, quick ? 1 : 15));
      }
      WRITERS.forEach(({ rights, putBy }, at) => {
        const [small = NaN, large = NaN] = times.map((ms) => ms[at] ?? NaN);
        const cells = times.flatMap((ms) => {
          const [patched = NaN, put = NaN] = [ms[at], ms[WRITERS.length + putBy]];
          return [figure(patched), ratio(patched / put)];
        });
        rows.push([schema, rights, ...cells, ratio(large / small)]);
      });
    }
  } finally {
    server.close().closeAllConnections();
  }
  return { tables: { patch: rows } };
}
