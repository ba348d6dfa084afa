const { comparer, KINDS } = require('./diff-reference');

// Seeds that between them have each kind of change. The soak test draws many more.
const SEEDS = [
  [16000048, '10.0.0.7'],
  [28000084, '10.0.0.7'],
  [33000099],
  [36000108, '10.0.0.7'],
  [25000075],
];

test('the changes are the difference of two full listings, and every example is real', async () => {
  const { compare, seen } = await comparer();
  for (const [seed, ip] of SEEDS) await compare(seed, ip);
  expect([...seen].sort()).toEqual(KINDS);
});
