import { checkAgreement, Guard, type Decider } from './kit/guard';
import { alternate, perCall } from './kit/measure';
import { figure, ratio, type Findings } from './kit/report';
import { Repository } from './kit/repository';
import { questionsOf, university, type Question, type Scenario } from './kit/scenario';
import { casbin } from './peers/casbin';
import { caslPerRequest, caslPrebuilt } from './peers/casl';
import { cedar } from './peers/cedar';
import { unifiedList } from './peers/unified';

const QUESTIONS = 20_000;

interface Peer {
  readonly name: string;
  readonly open: (scenario: Scenario, questions: Question[], guard: Guard) => Decider | Promise<Decider>;
  /** How many answers to compare, if it is too slow for all. */
  readonly checked?: number;
}

const ENGINES: Peer[] = [
  { name: 'Cedar (wasm, pre-parsed)', open: cedar, checked: 300 },
  { name: 'node-casbin', open: casbin, checked: 300 },
  { name: 'CASL, built per request', open: caslPerRequest },
  { name: 'CASL, built beforehand per user', open: caslPrebuilt },
];
const UNIFIED: Peer = {
  name: 'one unified list',
  open: (_, questions, guard) => unifiedList(guard, questions),
};

async function compare(scenario: Scenario, peers: readonly Peer[], quick: boolean): Promise<string[][]> {
  using repository = new Repository();
  repository.writeScenario(scenario);
  await using guard = await Guard.open({ root: repository.root });
  const questions = questionsOf(scenario, QUESTIONS);
  const ours = await guard.decider(questions);
  const deciders = [ours];
  for (const { name, open, checked = QUESTIONS } of peers) {
    const theirs = await open(scenario, questions, guard);
    checkAgreement(name, ours, theirs, checked);
    deciders.push(theirs);
  }
  const rounds = deciders.map((decider) => perCall(decider, QUESTIONS, quick ? 5 : 250));
  const [own = NaN, ...others] = await alternate(quick ? 1 : 9, rounds);
  return peers.map(({ name }, at) => {
    const other = others[at] ?? NaN;
    return [figure(scenario.rules.length), name, figure(other), figure(own), ratio(other / own)];
  });
}

/** One decision, beside other engines that are given the same policies. */
export async function decisions(quick: boolean): Promise<Findings> {
  const large = quick
    ? university({ policies: 500, topics: 5, documents: 100, people: 50 })
    : university({ policies: 10_000, topics: 100, documents: 2000, people: 1000 });
  const papers = university({ policies: 300, topics: 6, documents: 60, people: 100, plain: true });
  const head = ['policies', 'peer', 'peer, µs', 'xml-cbac, µs', "our speed over the peer's"];
  const rows = [...(await compare(large, ENGINES, quick)), ...(await compare(papers, [UNIFIED], quick))];
  return { tables: { decisions: [head, ...rows] } };
}
