import { existsSync } from 'node:fs';
import { join } from 'node:path';

export const BUNDLED =
  'xml-cbac seems to have been bundled, which leaves its worker files behind. Keep it external (esbuild: --external:xml-cbac; webpack: externals; Next.js: serverExternalPackages), and ship it in node_modules.';

/** A worker's script, given by its path below this folder; nothing if a bundler has left it behind. */
export function workerFile(...path: string[]): string | undefined {
  const file = typeof __dirname === 'string' ? join(__dirname, ...path) : undefined;
  return file !== undefined && existsSync(file) ? file : undefined;
}
