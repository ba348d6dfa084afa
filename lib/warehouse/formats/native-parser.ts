import { Mistake, messageOf } from '../../common/errors';
import type { Tree } from '../../common/markup';
import { rest, tired } from '../../common/pace';

// libxmljs2 is optional, so its own types may be missing when this is compiled.
interface NativeNode {
  type(): string;
  name(): string;
  namespace(): { prefix(): string | null } | null;
  text(): string;
  value(): string;
  line(): number;
  attrs(): NativeNode[];
  child(index: number): NativeNode | null;
  nextSibling(): NativeNode | null;
}
interface NativeError {
  message: string;
  level?: number;
  line?: number;
}
interface Binding {
  parseXml(source: Buffer, options: object): { root(): NativeNode; errors: NativeError[] };
}

const ERROR_LEVEL = 2;
let binding: Binding | null | undefined;

function loadBinding(): Binding | null {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- it may be absent, or not built
    return require('libxmljs2') as Binding;
  } catch {
    return null;
  }
}

function nameOf(node: NativeNode, prefixed: boolean): string {
  const prefix = prefixed && node.namespace()?.prefix();
  return prefix ? `${prefix}:${node.name()}` : node.name();
}

async function treeOf(element: NativeNode, prefixed: boolean): Promise<Tree> {
  const attributes = new Map(element.attrs().map((one) => [nameOf(one, prefixed), one.value()]));
  const children: Tree[] = [];
  let text = '';
  for (let node = element.child(0); node; node = node.nextSibling()) {
    // Only elements are descended into: libxmljs2 corrupts memory on some other kinds (CVE-2024-34393).
    const type = node.type();
    if (type === 'element') children.push(await treeOf(node, prefixed));
    else if (type === 'text') text += node.text();
    if (tired()) await rest();
  }
  return { name: nameOf(element, prefixed), attributes, text, children, line: element.line() };
}

/** Parses with libxmljs2; gives nothing where that does not load. The text must name no outside file. */
export function parseNatively(text: string): Promise<Tree> | undefined {
  if (binding === undefined) binding = loadBinding();
  if (!binding) return undefined;
  const options = { nonet: true, noent: true, nocdata: true, dtdattr: true, recover: true };
  let error: NativeError | undefined;
  try {
    // Recovering keeps the first error, which names the cause; otherwise only the last is thrown.
    const document = binding.parseXml(Buffer.from(text), options);
    error = document.errors.find(({ level = ERROR_LEVEL }) => level >= ERROR_LEVEL);
    if (!error) return treeOf(document.root(), /xmlns:|xml:/.test(text));
  } catch (thrown) {
    error = { message: messageOf(thrown), line: (thrown as NativeError).line };
  }
  throw new Mistake(error.message.trim(), '', error.line ?? 1);
}
