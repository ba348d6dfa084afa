const { holdsFor } = require('./searches');

test('no situation contradicts a proof, and every example is one', () => holdsFor(2000));
