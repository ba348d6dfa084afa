const fc = require('fast-check');
const { Database } = require('node-sqlite3-wasm');
const { forIndex, wordsOf } = require('../../dist/documents/index/words');
const { cleanUp } = require('../helpers/cleanup');
const { holds } = require('../helpers/random');

test('FTS5 finds the words that queries and snippets do, in any script', async () => {
  const database = new Database();
  cleanUp(() => database.close());
  database.exec(`CREATE VIRTUAL TABLE t USING fts5 (a, tokenize = ascii);
    CREATE VIRTUAL TABLE v USING fts5vocab (t, instance)`);
  const character = fc.oneof(
    fc.constantFrom(...'aZ9 _-\n\u0301\u00ad\u2063İßΣが学ǅ½ﷺ㍿ำ'),
    fc.integer({ min: 1, max: 0x2ffff }).map((code) => String.fromCodePoint(code).toWellFormed()),
  );
  await holds([fc.string({ unit: character, maxLength: 60, size: 'max' })], 100, (text) => {
    const { folded, count } = forIndex(text);
    database.run('REPLACE INTO t (rowid, a) VALUES (1, ?)', folded);
    const terms = database.all('SELECT term FROM v ORDER BY offset').map(({ term }) => term);
    expect([terms, count]).toEqual([wordsOf(text), terms.length]);
    return Promise.resolve();
  });
});
