const { compareWithReference } = require('./random');

test('a patch agrees with the plain reference in a long run', () => compareWithReference(350), 900_000);
