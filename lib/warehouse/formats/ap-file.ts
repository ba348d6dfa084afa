import { writeAttributes, XML_DECLARATION, type Tree } from '../../common/markup';
import { eachPaced, rest, tired } from '../../common/pace';
import { unused, usageKey, type ApFile, type Entry, type Usage } from '../../policy/ap-files';
import type { Strategy } from '../../policy/reorder';

function count(element: Tree, name: string): number {
  const value = Number(element.attributes.get(name));
  return value >= 0 && value <= Number.MAX_SAFE_INTEGER ? value : 0;
}

/** Order and counts by usage key: all that is ever read back from an AP file. */
export async function readApFile(root: Tree): Promise<Map<string, Usage>> {
  const usages = new Map<string, Usage>();
  if (root.name !== 'access-policies' || Number(root.attributes.get('version') ?? 1) !== 1) return usages;
  for (const section of root.children) {
    const topic = section.attributes.get('name') ?? '';
    await eachPaced(section.children.flatMap(({ children }) => children).entries(), ([position, element]) => {
      const { attributes } = element;
      const unnamed = attributes.has('instances') || (attributes.get('topic') ?? topic) !== topic;
      const key = usageKey(attributes.get('id') ?? '', topic, unnamed);
      const [frequency, heat] = [Math.floor(count(element, 'frequency')), count(element, 'heat')];
      usages.set(key, { ...unused(), frequency, heat, usedAt: count(element, 'used-at'), position });
    });
  }
  return usages;
}

function writeEntry({ policy, usage }: Entry, { type }: ApFile, strategy: Strategy | undefined): string {
  const { topic, document } = policy;
  const attributes = writeAttributes({
    id: policy.id,
    frequency: usage.frequency,
    heat: strategy === 'decay' ? Number(usage.heat.toPrecision(4)) : undefined,
    'used-at': strategy === 'recency' ? usage.usedAt : undefined,
    'inherited-from': policy.type === type ? undefined : policy.type.name,
    user: policy.user,
    mode: policy.modes.join(' '),
    document: document?.id,
    topic: document ? undefined : topic === '*' ? topic : topic?.name,
    instances: policy.instances,
    part: policy.part?.text,
    when: policy.condition?.text,
  });
  return `      <${policy.effect}${attributes}/>\n`;
}

/** The file in pieces. Counts go on rising meanwhile, so `written` hears of each as it is taken. */
export async function* writeApFile(
  apFile: ApFile,
  strategy: Strategy | undefined,
  written: (usage: Usage) => void,
): AsyncGenerator<string> {
  let text = `${XML_DECLARATION}<access-policies${writeAttributes({ version: 1, type: apFile.type.name })}>\n`;
  for (const section of apFile.sections) {
    if (!section) continue;
    text += `  <topic${writeAttributes({ name: section.topic.name })}>\n`;
    for (const list of ['specific', 'general'] as const) {
      text += `    <${list}>\n`;
      for (const entry of section[list]) {
        text += writeEntry(entry, apFile, strategy);
        written(entry.usage);
        if (!tired()) continue;
        yield text;
        text = '';
        await rest();
      }
      text += `    </${list}>\n`;
    }
    text += '  </topic>\n';
  }
  yield `${text}</access-policies>\n`;
}
