import { type ApFile, type Entry, type Scan, type Scans } from './ap-files';
import type { Topic } from './catalog';
import type { Facts, Truth } from './conditions/compile';
import type { Credential } from './credentials';
import { bindPart } from './parts';
import type { Mode } from './policies';

export interface AccessRequest extends Facts {
  readonly mode: Mode;
  readonly path: string;
  readonly topic: Topic;
  /** The file that the catalog gives as its schema. */
  readonly schema: string | undefined;
  /** The document's unknown values are those that its content would give. */
  readonly unread: boolean;
  /** Only specific allows count: the file sets the rules for others. */
  readonly specificOnly: boolean;
}

/** A part policy that applies. A deny has no XPaths if a value that it needs is absent. */
export interface PartRule {
  readonly entry: Entry;
  readonly xpaths: readonly string[] | undefined;
}

export interface Decision {
  /** `unread`: ask again with the values from the content. `view`: the parts settle it. */
  readonly verdict: 'granted' | 'denied' | 'unread' | 'view';
  /** The whole-document deny that fired, or the allow that was triggered. */
  readonly entry: Entry | undefined;
  readonly parts: readonly PartRule[];
}

const NO_PARTS: readonly PartRule[] = [];
const NO_ALLOW: Decision = { verdict: 'denied', entry: undefined, parts: NO_PARTS };
const UNREAD: Decision = { verdict: 'unread', entry: undefined, parts: NO_PARTS };

export function truthOf(entry: Entry, request: AccessRequest, credential: Credential): Truth {
  if (entry.user !== undefined && entry.user !== request.subject.id) return false;
  if (entry.demanded !== undefined) {
    const held = credential.folded[entry.slot];
    if (held !== entry.demanded && held !== undefined && held !== null) return false;
  }
  return entry.evaluate === undefined || entry.evaluate(request, credential);
}

/** Whether the document's content could settle an entry that came out unknown. */
function awaitsContent({ policy }: Entry, { unread, document }: AccessRequest): boolean {
  return unread && (policy.condition?.documentSlots.some((slot) => document.exact[slot] === null) ?? false);
}

function scansFor(apFiles: readonly ApFile[], request: AccessRequest, of: Credential): Scans | undefined {
  const section = apFiles[of.type.index]?.sections[request.topic.index];
  return request.mode === 'read' ? section?.read : section?.write;
}

/** The scans that bear on a request for one credential: specific, on instances, and general. */
export function scansOn(apFiles: readonly ApFile[], request: AccessRequest, of: Credential): Scan[] {
  const scans = scansFor(apFiles, request, of);
  const found = [
    scans?.specific.get(request.path),
    scans?.instances?.get(request.schema ?? ''),
    scans?.general,
  ];
  return found.filter((scan) => scan !== undefined);
}

/** What one pass over the subject's sections has found. */
class Findings {
  deny: Entry | undefined = undefined;
  allow: Entry | undefined = undefined;
  denyUnread = false;
  allowUnread = false;
  hasParts = false;

  scan(
    { denies, allows, parts }: Scan,
    request: AccessRequest,
    credential: Credential,
    mayAllow: boolean,
  ): void {
    if (this.deny) return;
    for (let at = 0; at < denies.length; at++) {
      const entry = denies[at] as Entry;
      const truth = truthOf(entry, request, credential);
      if (truth === false) continue;
      if (truth === undefined && awaitsContent(entry, request)) {
        this.denyUnread = true;
      } else {
        this.deny = entry;
        return;
      }
    }
    if (parts.length > 0) this.hasParts = true;
    if (this.allow || !mayAllow) return;
    for (let at = 0; at < allows.length; at++) {
      const entry = allows[at] as Entry;
      const truth = truthOf(entry, request, credential);
      if (truth === true) {
        this.allow = entry;
        return;
      }
      if (truth === undefined && awaitsContent(entry, request)) this.allowUnread = true;
    }
  }
}

function partRules(apFiles: readonly ApFile[], request: AccessRequest, found: Findings): PartRule[] {
  const rules: PartRule[] = [];
  for (const credential of request.subject.credentials) {
    for (const { parts } of scansOn(apFiles, request, credential)) {
      for (const entry of parts) {
        const { effect, part, document } = entry.policy;
        if (!part || (effect === 'allow' && (found.allow || (request.specificOnly && !document)))) continue;
        const truth = truthOf(entry, request, credential);
        if (truth === undefined && awaitsContent(entry, request)) {
          found[effect === 'allow' ? 'allowUnread' : 'denyUnread'] = true;
        } else if (effect === 'allow' ? truth === true : truth !== false) {
          const xpaths = bindPart(part, request.subject, credential);
          if (xpaths || effect === 'deny') rules.push({ entry, xpaths });
        }
      }
    }
  }
  return rules;
}

/** The paper's access control module. It changes nothing: the caller counts what took effect. */
export function decide(apFiles: readonly ApFile[], request: AccessRequest): Decision {
  const { credentials } = request.subject;
  const found = new Findings();
  for (let at = 0; at < credentials.length; at++) {
    const credential = credentials[at] as Credential;
    const specific = scansFor(apFiles, request, credential)?.specific.get(request.path);
    if (specific) found.scan(specific, request, credential, true);
  }
  for (let at = 0; at < credentials.length; at++) {
    const credential = credentials[at] as Credential;
    const scans = scansFor(apFiles, request, credential);
    if (!scans) continue;
    const instances = scans.instances?.get(request.schema ?? '');
    if (instances) found.scan(instances, request, credential, !request.specificOnly);
    found.scan(scans.general, request, credential, !request.specificOnly);
  }
  if (found.deny) return { verdict: 'denied', entry: found.deny, parts: NO_PARTS };

  const parts = found.hasParts ? partRules(apFiles, request, found) : NO_PARTS;
  if (!found.allow) {
    if (found.allowUnread) return UNREAD;
    if (!parts.some(({ entry }) => entry.policy.effect === 'allow')) return NO_ALLOW;
  }
  if (found.denyUnread) return UNREAD;
  return { verdict: parts.length > 0 ? 'view' : 'granted', entry: found.allow, parts };
}
