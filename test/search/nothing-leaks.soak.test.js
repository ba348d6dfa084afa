const { nothingLeaks } = require('./nothing-leaks');

test('what a reader may not read changes nothing that they find, in many libraries', async () => {
  const { found, paged } = await nothingLeaks(30);
  expect([found > 1000, paged > 5]).toEqual([true, true]);
}, 900_000);
