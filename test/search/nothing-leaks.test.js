const { nothingLeaks } = require('./nothing-leaks');

test('what a reader may not read changes nothing that they find', async () => {
  const { found, paged } = await nothingLeaks(2);
  expect([found > 80, paged > 0]).toEqual([true, true]);
}, 180_000);
