import { join } from 'node:path';
import type { Request, RequestHandler } from 'express';
import type { XmlCbac } from 'xml-cbac';
import { render } from './render';
import { PASSWORD, PATCHES, PEOPLE, SAMPLES, TRIALS, type Trial } from './tour';

const READERS = [undefined, ...PEOPLE.map(({ id }) => id)];
const LABELS = { granted: 'All', partial: 'Part', denied: 'No' };
const WRITES = { granted: 'and write', partial: 'and patch', denied: '' };

/** Asks the guard, so that the table follows every edit of the policies. */
async function cell(cbac: XmlCbac, req: Request, path: string, user: string | undefined): Promise<object> {
  const read = await cbac.explain({ user, path, ip: req.ip });
  const write = await cbac.explain({ user, path, ip: req.ip, mode: 'write' });
  return {
    outcome: read.outcome,
    label: LABELS[read.outcome],
    reason: read.reason,
    writes: WRITES[write.outcome],
  };
}

function withCommands(trial: Trial, library: string): object {
  const json = trial.path === '' ? '-H "Accept: application/json" ' : '';
  const commands = trial.users.map(
    (user) => `curl ${user && `-u ${user}:${PASSWORD} `}${json}${library}/${trial.path}`,
  );
  return { ...trial, commands: commands.join('\n') };
}

export function homePage(cbac: XmlCbac, root: string): RequestHandler {
  return async (req, res) => {
    const site = `http://127.0.0.1:${req.socket.localPort}`;
    const library = `${site}/library`;
    const rows = await Promise.all(
      SAMPLES.map(async (sample) => ({
        ...sample,
        cells: await Promise.all(READERS.map((user) => cell(cbac, req, sample.path, user))),
      })),
    );
    const trials = TRIALS.map((trial) => withCommands(trial, library));
    const policies = join(root, 'warehouse', 'policies');
    res.send(
      render('home', {
        site,
        library,
        policies,
        patches: PATCHES,
        password: PASSWORD,
        people: PEOPLE,
        rows,
        trials,
      }),
    );
  };
}
