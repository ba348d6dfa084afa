const { nothingLeaks } = require('./nothing-leaks');

test('what a reader may not read changes nothing that they find, in many libraries', async () => {
  const { found, paged } = await nothingLeaks(120);
  expect([found > 4000, paged > 20]).toEqual([true, true]);
}, 900_000);
