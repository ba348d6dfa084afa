import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Request, RequestHandler } from 'express';
import Mustache from 'mustache';
import type { XmlCbac } from 'xml-cbac';
import { PASSWORD, PEOPLE, SAMPLES, TRIALS, type Trial } from './tour';

const TEMPLATE = readFileSync(join(__dirname, '..', 'home.mustache'), 'utf8');
const READERS = [undefined, ...PEOPLE.map(({ id }) => id)];
const LABELS = { granted: 'All', partial: 'Part', denied: 'No' };

/** Asks the guard, so that the table follows every edit of the policies. */
async function cell(cbac: XmlCbac, req: Request, path: string, user: string | undefined): Promise<object> {
  const read = await cbac.explain({ user, path, ip: req.ip });
  const write = await cbac.explain({ user, path, ip: req.ip, mode: 'write' });
  return {
    outcome: read.outcome,
    label: LABELS[read.outcome],
    reason: read.reason,
    writes: write.outcome === 'granted',
  };
}

function withCommands(trial: Trial, library: string): object {
  const json = trial.path === '' ? '-H "Accept: application/json" ' : '';
  const commands = trial.users.map(
    (user) => `curl ${user && `-u ${user}:${PASSWORD} `}${json}${library}/${trial.path}`,
  );
  return { ...trial, commands: commands.join('\n'), login: trial.users[0] };
}

export function homePage(cbac: XmlCbac): RequestHandler {
  return async (req, res) => {
    const library = `http://127.0.0.1:${req.socket.localPort}/library`;
    const rows = await Promise.all(
      SAMPLES.map(async (sample) => ({
        ...sample,
        cells: await Promise.all(READERS.map((user) => cell(cbac, req, sample.path, user))),
      })),
    );
    const trials = TRIALS.map((trial) => withCommands(trial, library));
    res.send(Mustache.render(TEMPLATE, { library, password: PASSWORD, people: PEOPLE, rows, trials }));
  };
}
