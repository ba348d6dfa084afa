// The same properties, on many more cases.
process.env.RUNS ??= '10';
require('./reference.test');
require('../cli/diff-reference.test');
