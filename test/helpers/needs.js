const fs = require('node:fs');
const path = require('node:path');

/** The full path of the first of these programs that is installed. */
function findProgram(...names) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/usr/local/sbin'];
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(fs.existsSync);
}

/** `describe`, for tests that need something of the machine. Without it they are skipped aloud, and under CI they fail. */
function describeWith(what, available) {
  if (available) return describe;
  return (title, body) => {
    if (process.env.CI) {
      test(title, () => {
        throw new Error(`These tests need ${what}.`);
      });
    } else {
      process.stderr.write(`Skipped, for want of ${what}: ${title}\n`);
      describe.skip(title, body);
    }
  };
}

module.exports = { describeWith, findProgram };
