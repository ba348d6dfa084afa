const { site } = require('../helpers/site');

const OPEN = '/open/a.xml';

describe('when identify goes wrong, nothing is served or written', () => {
  const identify = jest.fn();
  let app;
  beforeAll(async () => {
    app = await site({
      policies: '<allow id="open" type="anyone" mode="read write" topic="open"/>',
      options: { identify },
      after: (host) => host.use((req, res) => res.send('fell through')),
    });
  });

  async function failure(faulty) {
    identify.mockImplementation(faulty);
    app.errors.length = 0;
    await app.get(OPEN, 'student1').expect(500, 'host error');
    await app.put(OPEN, 'student1', '<new/>').expect(500, 'host error');
    expect(app.read(`documents${OPEN}`)).toBe('<a>open</a>');
    return app.errors[0];
  }

  test("a throw goes to the host's error handler", async () => {
    const error = new Error('no database');
    const throwing = () => {
      throw error;
    };
    expect(await failure(throwing)).toBe(error);
  });

  test.each([undefined, null, 'route', 'router'])('so does a rejection with %j', async (reason) => {
    expect((await failure(() => Promise.reject(reason))).message).toContain('was thrown');
  });

  test.each([
    [true],
    [{}],
    [['student1']],
    [{ credentials: [{ type: 'student' }] }],
    [' student1'],
    ['a\nb'],
    [NaN],
  ])('the result %j is an error', async (identity) => {
    expect((await failure(() => identity)).message).toContain('identify() must give');
  });
});
