const { ldapDirectory } = require('xml-cbac/ldap');
const { open } = require('../helpers/slapd');
const { otherServer } = require('./other-server');

const SERVICE = { bindDN: 'cn=library,o=x', password: 'secret', base: 'o=x' };
const entryOf = (id) => ({ dn: `uid=${id},o=x`, uid: [id] });
const numbered = (count) => Array.from({ length: count }, (_, n) => `g${n}`);

async function directory(handlers, options) {
  const { url } = await otherServer({ search: () => ({ entries: [entryOf('u')] }), ...handlers });
  return open(ldapDirectory({ url, ...SERVICE, ...options }));
}

describe('an attribute in ranges', () => {
  /** `held` is read anew for each piece, and `alter` may spoil the answer. */
  async function groupsFrom(held, step, alter = (piece) => piece) {
    const piece = (name, from) => {
      const [all, end] = [held[name], from + step];
      return { [`${name};Range=${from}-${end < all.length ? end - 1 : '*'}`]: all.slice(from, end) };
    };
    const search = ({ attributes: [asked] }) => {
      const [, name, from] = /^(\w+);range=(\d+)/.exec(asked) ?? [];
      const pieces = name
        ? [alter(piece(name, Number(from)))]
        : Object.keys(held).map((one) => piece(one, 0));
      return { entries: [Object.assign(entryOf('u'), ...pieces)] };
    };
    let seen;
    const store = await directory({ search }, { credentials: (entry) => (seen = entry) && [] });
    await store.find('u');
    return seen;
  }

  test.each([1, 2, 3, 5, 10, 11])('comes whole from pieces of %i, and so does a second', async (step) => {
    const held = { memberof: numbered(10), member: numbered(7) };
    expect(await groupsFrom(held, step)).toEqual({ ...held, dn: ['uid=u,o=x'], uid: ['u'] });
  });

  test('loses no value when an earlier one is deleted in mid-read', async () => {
    const held = { memberof: numbered(10) };
    const leave = (piece) => (held.memberof = numbered(10).slice(1)) && piece;
    expect((await groupsFrom(held, 3, leave)).memberof).toEqual(numbered(10).slice(1));
  });

  test.each([
    ['is left out', () => ({})],
    ['starts over', () => ({ 'memberOf;range=0-2': numbered(3) })],
    ['leaves a gap', () => ({ 'memberOf;range=9-*': ['g9'] })],
  ])('is an outage if the next piece %s', async (_, alter) => {
    await expect(groupsFrom({ memberof: numbered(10) }, 3, alter)).rejects.toMatchObject({
      code: 'ERR_CBAC_UNAVAILABLE',
      message: expect.stringContaining('only some values of memberof'),
    });
  });
});

describe('a list', () => {
  const pagesOf =
    (pages) =>
    ({ cookie }) => {
      const at = Number(cookie ?? 0);
      return { entries: pages[at].map(entryOf), cookie: at + 1 < pages.length && String(at + 1) };
    };
  const listed = async (search) => (await directory({ search })).ids();

  test('goes on past empty pages: first, last and several in a row', async () => {
    expect(await listed(pagesOf([[], ['a'], [], [], ['b', 'c'], []]))).toEqual(['a', 'b', 'c']);
  });

  test.each([11, 4])('is asked for in smaller pages after the result %i', async (code) => {
    const pages = pagesOf([['a'], ['b']]);
    expect(await listed((asked) => (asked.size > 2 ? { code } : pages(asked)))).toEqual(['a', 'b']);
  });

  test('comes in one piece from a server that allows no pages', async () => {
    expect(await listed(({ size }) => (size ? { code: 11 } : { entries: [entryOf('a')] }))).toEqual(['a']);
  });

  test('is refused, not cut, if a later page fails or none ever ends it', async () => {
    const failing = ({ cookie }) => (cookie ? { code: 11 } : { entries: [entryOf('a')], cookie: '1' });
    await expect(listed(failing)).rejects.toThrow(/result 11/);
    await expect(listed(() => ({ cookie: '1' }))).rejects.toThrow(/empty pages without end/);
  });
});

describe('the answer to a person’s bind', () => {
  const policy = (...bytes) => ({
    control: ['1.3.6.1.4.1.42.2.27.8.5.1', Buffer.from([0x30, bytes.length, ...bytes])],
  });
  const TIME_LEFT = [0xa0, 3, 0x80, 1, 60];
  const logIn = async (answer) => {
    const store = await directory({ bind: (dn) => (dn === SERVICE.bindDN ? {} : answer) });
    return store.authenticate(await store.find('u'), 'password');
  };

  test.each([
    ['an empty policy control', policy(), true],
    ['a warning of expiry', policy(...TIME_LEFT), true],
    ['"change after reset"', policy(0x81, 1, 2), false],
    ['that, after a warning', policy(...TIME_LEFT, 0x81, 1, 2), false],
    ['the control "password expired"', { control: ['2.16.840.1.113730.3.4.4', '0'] }, false],
    ['"unwilling to perform"', { code: 53 }, false],
    ['"constraint violation"', { code: 19 }, false],
  ])('%s: %j lets in: %s', async (_, answer, admitted) => expect(await logIn(answer)).toBe(admitted));

  test.each([51, 52, 80])('the result %i is an outage', (code) =>
    expect(logIn({ code })).rejects.toMatchObject({ code: 'ERR_CBAC_UNAVAILABLE' }),
  );
});

describe('a wrong password', () => {
  afterEach(() => jest.restoreAllMocks());

  /** `tries` gives the number of binds that three logins cause, some minutes from the start. */
  async function account(shown) {
    const bind = jest.fn((dn) => ({ code: dn === SERVICE.bindDN ? 0 : 49 }));
    const store = await directory({ bind, search: () => ({ entries: [{ ...entryOf('u'), ...shown }] }) });
    const [record, began] = [await store.find('u'), performance.now()];
    return async function tries(minutes) {
      jest.spyOn(performance, 'now').mockReturnValue(began + minutes * 60_000);
      const logIn = () => store.authenticate(record, 'old');
      bind.mockClear();
      expect([...(await Promise.all([logIn(), logIn()])), await logIn()]).toEqual([false, false, false]);
      return bind.mock.calls.filter(([dn]) => dn === record.origin).length;
    };
  }

  test('is bound again ever more rarely', async () => {
    const tries = await account({});
    const minutes = { 0: 1, 0.9: 0, 1.1: 1, 5: 0, 5.2: 1, 21: 0, 21.3: 1, 81: 0, 81.4: 1, 141.5: 1 };
    for (const at of Object.keys(minutes).sort((a, b) => a - b))
      expect([at, await tries(at)]).toEqual([at, minutes[at]]);
  });

  test('is bound again at once when the account changes, but not for the count of failures', async () => {
    const shown = { pwdLastSet: ['1'], badPwdCount: ['0'], modifyTimestamp: ['1'] };
    const tries = await account(shown);
    expect(await tries(0)).toBe(1);
    Object.assign(shown, { badPwdCount: ['1'], modifyTimestamp: ['2'] });
    expect(await tries(0)).toBe(0);
    shown.pwdLastSet = ['2'];
    expect(await tries(0)).toBe(1);
    shown.lockoutTime = ['3'];
    expect([await tries(0), await tries(0.5), await tries(1.1)]).toEqual([1, 0, 1]);
  });

  test('where only the entry’s version shows, is bound again for the first change alone', async () => {
    const shown = { entryCSN: ['1'] };
    const tries = await account(shown);
    for (const binds of [1, 1, 0]) {
      expect(await tries(0)).toBe(binds);
      shown.entryCSN = [`${shown.entryCSN}1`];
    }
  });
});
