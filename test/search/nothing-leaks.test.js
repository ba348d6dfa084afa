const { nothingLeaks } = require('./nothing-leaks');

test('what a reader may not read changes nothing that they find', async () => {
  const { found, paged } = await nothingLeaks(5);
  expect([found > 200, paged > 0]).toEqual([true, true]);
}, 180_000);
