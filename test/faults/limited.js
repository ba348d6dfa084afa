const { repository } = require('../helpers/repository');
const { host } = require('./host');
const { CONTENT } = require('./load');

const MiB = 2 ** 20;
const sized = (bytes) => `<r><private/>${'x'.repeat(bytes - '<r><private/></r>'.length)}</r>`;
const nested = (depth) => `${'<d>'.repeat(depth - 1)}<private/>${'</d>'.repeat(depth - 1)}`;

async function start({ limits, policies = '' } = {}) {
  const repo = repository({ ...CONTENT, policies: CONTENT.policies + policies });
  const app = await host(repo, { options: { limits } });
  const view = (content, name = 'x.xml') => {
    repo.write(`documents/open/${name}`, content);
    return app.get(`/open/${name}`, 'student1');
  };
  const refuses = async (request, status, limit) => {
    const { body } = await request.expect(status);
    expect(body.limit).toBe(limit);
    expect(body.detail).toContain(limit === 'entities' ? 'entity expansion' : limit);
    await app.get('/open/log.xml', 'student1').expect(200);
  };
  return { repo, app, view, refuses, put: (body) => app.put('/open/x.xml', 'secretary1', body) };
}

module.exports = { MiB, nested, sized, start };
