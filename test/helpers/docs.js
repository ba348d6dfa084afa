const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');

const PROJECT = path.join(__dirname, '..', '..');

/** The fenced blocks of a page such as `docs/api.md`, each with the heading that it stands under. */
function codeBlocks(page, language) {
  const blocks = [];
  let heading = '';
  const text = fs.readFileSync(path.join(PROJECT, page), 'utf8');
  for (const [, title, found, code] of text.matchAll(/^#+ (.*)$|^```(\w*).*\n([^]*?)^```$/gm)) {
    if (title) heading = title;
    else if (!language || found === language) blocks.push({ heading, language: found, code });
  }
  return blocks;
}

/** The code of the one block of this language under this heading, or the nth. */
function example(page, heading, language, nth = 0) {
  const block = codeBlocks(page, language).filter((one) => one.heading === heading)[nth];
  if (!block) throw new Error(`${page} has no ${language} example under "${heading}".`);
  return block.code;
}

/** Runs a JavaScript example with these variables in scope, and gives the value of the expression `result`. */
function runExample(code, scope = {}, result = 'undefined') {
  const given = { require, ...scope };
  const run = vm.compileFunction(
    `return (async () => {\n${code}\nreturn ${result};\n})();`,
    Object.keys(given),
  );
  return run(...Object.values(given));
}

module.exports = { PROJECT, codeBlocks, example, runExample };
