const { compareWithReference } = require('./random');

test('a patch agrees with the plain reference in a long run', () => compareWithReference(1000), 900_000);
