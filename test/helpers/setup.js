require('./threads');
const { enter, leave } = require('./cleanup');

beforeEach(() => enter('test'));
afterEach(() => leave('test'));
afterAll(() => leave('file'));
