const fc = require('fast-check');
const { holds } = require('../helpers/random');
const { comparer, KINDS } = require('./diff-reference');

test('on random warehouses and edits, the changes are the difference of two full listings', async () => {
  const { compare, seen } = await comparer();
  await holds([fc.noBias(fc.noShrink(fc.nat())), fc.constantFrom(undefined, '10.0.0.7')], 100, compare);
  expect([...seen].sort()).toEqual(KINDS);
}, 900_000);
