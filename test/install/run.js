// Installs the package as its users do, into new projects outside the checkout. It needs the registry.
// Usage: node test/install/run.js [contents | the name of a case]...
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const CASES = require('./cases');
const { tryCase } = require('./project');
const { checkContents, makeGitUrl, packTarball } = require('./sources');

const known = ['contents', ...CASES.map(({ name }) => name)];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no case "${unknown}". Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

const counts = { passed: 0, failed: 0 };

function report(name, about, check) {
  if (!chosen.includes(name)) return;
  const start = Date.now();
  const say = (verdict) =>
    console.log(`${verdict} ${name.padEnd(15)} ${about} (${Math.round((Date.now() - start) / 1000)} s)`);
  try {
    check();
    counts.passed++;
    say('ok  ');
  } catch (error) {
    process.exitCode = 1;
    counts.failed++;
    say('FAIL');
    console.log(error.message.replace(/^/gm, '     '));
  }
}

const work = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'xml-cbac-install-')));
try {
  const { spec, files, size } = packTarball(work);
  report('contents', `${files.length} files, ${Math.round(size / 1000)} kB`, () => checkContents(files));
  for (const testCase of CASES) {
    const { name, source, node, express, flags, consumers } = testCase;
    const about = `${[source, ...flags].join(' ')}, Node ${node}, Express ${express}: ${consumers.join(', ')}, bin`;
    report(name, about, () => tryCase(testCase, source === 'git' ? makeGitUrl(work) : spec, work));
  }
  console.log(`${counts.passed} passed, ${counts.failed} failed`);
} finally {
  if (process.exitCode) console.log(`The projects are kept in ${work}`);
  else fs.rmSync(work, { recursive: true, force: true });
}
