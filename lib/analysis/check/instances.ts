import { quote } from '../../common/errors';
import { eachFew } from '../../common/few';
import { writeAttributes } from '../../common/markup';
import type { Policy } from '../../policy/policies';
import { Finder } from '../survey/finder';
import { readHead } from '../survey/heads';
import { pathValue } from '../survey/paths';
import { fileOf, type Finding, type Library } from './finding';

/** Documents that name a schema on whose instances a policy lies, and that the catalog does not give it. */
export async function checkInstances({
  core,
  warehouse: { catalog, policies },
  files,
}: Library): Promise<Finding[]> {
  const bySchema = new Map<string | undefined, Policy>();
  for (const policy of policies.toReversed()) if (policy.instances) bySchema.set(policy.instances, policy);
  if (bySchema.size === 0) return [];
  const finder = new Finder(
    core,
    catalog,
    files.map(({ target }) => target.path),
  );
  const findings: Finding[] = [];
  await eachFew(files, async ({ target, filing, xml }) => {
    if (!xml || (bySchema.size === 1 && bySchema.has(filing.schema?.file))) return;
    const { path } = target;
    const {
      doctype: { publicId, systemId },
      schemas,
    } = await readHead(target);
    const dtd =
      systemId === undefined
        ? undefined
        : ((await finder.resolve(path, { publicId, systemId })) ??
          finder.namesake({ publicId, systemId }, [path]));
    for (const schema of new Set([dtd, await finder.usableSchema(path, schemas)])) {
      const policy = bySchema.get(schema);
      if (!policy || schema === undefined || schema === filing.schema?.file) continue;
      findings.push({
        kind: 'uncovered-instance',
        file: fileOf(core, target),
        policy: policy.id,
        message: `${quote(path)} names ${quote(schema)}, but ${quote(policy.id)} does not cover it: only the catalog makes a document an instance`,
        hint: `Add${writeAttributes({ schema: pathValue(schema) })} to its topic, folder or document in catalog.xml.`,
      });
    }
  });
  return findings;
}
