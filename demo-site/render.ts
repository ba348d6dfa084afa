import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Mustache from 'mustache';

const template = (name: string): string => readFileSync(join(__dirname, '..', `${name}.mustache`), 'utf8');

export function render(page: string, view: object): string {
  return Mustache.render(template('layout'), view, { page: template(page) });
}
