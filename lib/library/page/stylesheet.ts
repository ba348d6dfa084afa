import { digest } from '../../common/digest';
import { quote } from '../../common/errors';
import type { Answer, XmlFault } from '../../documents/jobs';
import { isDtdFile } from '../../documents/kinds';
import type { Transformed, XsltInput, XsltOutput } from '../../documents/page-jobs';
import type { Waiter } from '../../documents/pool';
import { isUnder, parentOf, type Catalog } from '../../policy/catalog';
import { mayImport } from '../../policy/rule-files';
import type { Services } from '../core';
import { peek } from '../read';
import type { Asking } from '../visit';
import type { Manuscript } from './manuscript';
import { inRounds } from './rounds';

const HINT = 'Mend the stylesheet, or set stylesheet="none" for the built-in page.';

/** What the catalog says of the files around a stylesheet, and a digest of that. */
interface Ground {
  readonly filed: readonly string[];
  readonly key: string;
}

const grounds = new WeakMap<Catalog, Map<string, Ground>>();

function groundOf(catalog: Catalog, stylesheet: string): Ground {
  const known = grounds.get(catalog) ?? new Map<string, Ground>();
  let ground = known.get(stylesheet);
  if (!ground) {
    const home = parentOf(stylesheet);
    // A fragment is its work's, whether or not it has a topic of its own.
    const places = [
      ...catalog.folders.keys(),
      ...catalog.documents.keys(),
      ...catalog.worksByFragment.keys(),
    ];
    const filed = places.filter((place) => isUnder(home, place) || isUnder(place, home));
    ground = { filed, key: digest(JSON.stringify([stylesheet, filed, [...catalog.stylesheets]])) };
    grounds.set(catalog, known.set(stylesheet, ground));
  }
  return ground;
}

async function run(
  core: Services,
  catalog: Catalog,
  given: Pick<XsltInput, 'stylesheet' | 'document' | 'supplied'>,
  waiter?: Waiter,
): Promise<Answer<XsltOutput>> {
  const { stylesheet } = given;
  const { filed } = groundOf(catalog, stylesheet);
  const input = {
    ...given,
    filed,
    folder: core.documents.folder,
    mostBytes: core.settings.limits.parseBytes,
  };
  const answer = await core.pool.run('xslt', input, waiter);
  if (answer.failure) return answer;
  const {
    dependencies,
    value: { imports, fault },
  } = answer;
  const barred = imports.find((path) => !mayImport(catalog, stylesheet, path) && !isDtdFile(path));
  const message = barred
    ? `it imports ${quote(barred)}, which has a topic and is not named .xsl or .xslt`
    : fault;
  if (message === undefined) return answer;
  return {
    failure: { kind: 'invalid', faults: [{ message: message.replace(/\s+/g, ' ') }], hint: HINT },
    dependencies,
  };
}

/** The page that a stylesheet makes of a view. Its messages go to `problem` alone. */
export async function transform(
  asking: Asking,
  manuscript: Manuscript,
  stylesheet: string,
): Promise<Transformed> {
  const { core, visit } = asking;
  const { view, partial } = manuscript;
  const { target, catalog } = manuscript.document;
  const document = { path: target.path, bytes: view.bytes, partial };
  const { value, failure } = await inRounds(asking, {
    document: manuscript.document,
    question: `xslt ${groundOf(catalog, stylesheet).key} ${view.etag} ${partial}`,
    run: (supplied) => run(core, catalog, { stylesheet, document, supplied }, visit.waiter),
    async read(path) {
      const reading = await peek(core, visit, path, { expand: true });
      return reading?.ruling.view && reading;
    },
  });
  if (failure) throw core.contents.fail(`apply ${quote(stylesheet)} to`, target, failure);
  return value as Transformed;
}

/** What keeps a stylesheet from being compiled, with all that it imports. Empty if nothing does. */
export async function tryStylesheet(
  core: Services,
  catalog: Catalog,
  stylesheet: string,
): Promise<readonly XmlFault[]> {
  const { failure } = await run(core, catalog, { stylesheet, supplied: new Map() });
  return failure?.faults ?? [];
}
