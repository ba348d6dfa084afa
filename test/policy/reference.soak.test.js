// The same properties, on many more cases.
process.env.RUNS ??= '5';
require('./reference.test');
