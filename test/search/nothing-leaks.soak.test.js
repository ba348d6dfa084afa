const { nothingLeaks } = require('./nothing-leaks');

test('what a reader may not read changes nothing that they find, in many libraries', async () => {
  const { found, paged } = await nothingLeaks(60);
  expect([found > 2000, paged > 10]).toEqual([true, true]);
}, 900_000);
