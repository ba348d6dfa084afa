import { eachPaced } from '../common/pace';
import { append, entryOf, sectionOf, unused, usageKey } from '../policy/ap-files';
import type { ApFile, Entry, Usage } from '../policy/ap-files';
import type { Topic } from '../policy/catalog';
import { topicsOf } from '../policy/coverage';
import type { CredentialType } from '../policy/credential-types';
import { loadModel, type LoadTools, type Model, type Warehouse } from './load';
import type { WarehouseSource } from './store';

/** A type's own and inherited policies, each in the section of every topic that it covers. */
export async function buildApFile(
  { policies, catalog }: Model,
  type: CredentialType,
  usageOf: (key: string) => Usage = unused,
): Promise<ApFile> {
  const byTopic = new Map<Topic, Entry[]>();
  await eachPaced(policies, (policy) => {
    if (!type.lineage.has(policy.type.name)) return;
    for (const topic of topicsOf(policy, catalog))
      append(
        byTopic,
        topic,
        entryOf(policy, usageOf(usageKey(policy.id, topic.name, policy.topic !== topic))),
      );
  });
  const sections: ApFile['sections'] = Array.from(catalog.topics, () => undefined);
  await eachPaced(byTopic, ([topic, entries]) => {
    sections[topic.index] = sectionOf(
      topic,
      entries.sort((a, b) => a.usage.position - b.usage.position),
    );
  });
  return { type, sections };
}

/** A warehouse to ask, which is not put in force and has no counts. */
export async function loadAside(source: WarehouseSource, tools: LoadTools, held = 0): Promise<Warehouse> {
  const { model } = await loadModel(source, tools, held);
  const apFiles: ApFile[] = [];
  for (const type of model.types.values()) apFiles.push(await buildApFile(model, type));
  return { ...model, apFiles };
}
