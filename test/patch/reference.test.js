const { compareWithReference } = require('./random');

test(
  'a patch gets the verdict and the bytes that a plain reference gives, and shows nothing hidden',
  () => compareWithReference(20),
  300_000,
);
