const fs = require('node:fs');
const { PROJECT } = require('../helpers/docs');
const { library } = require('./library');

const PAGE = fs.readFileSync(`${PROJECT}/docs/patch.md`, 'utf8');
const blocks = (language) =>
  [...PAGE.matchAll(new RegExp(`\`\`\`${language}\\n([^]*?)\`\`\``, 'g'))].map(([, text]) => text);

test('the examples in the manual do what it says', async () => {
  const [policies, course] = blocks('xml');
  const catalog = '<topic name="courses"><folder path="."/></topic>';
  const { send, stored } = await library({ catalog, policies, documents: { 'd.xml': course } });
  const patch = /<<EOF\n([^]*)EOF/.exec(blocks('sh')[0])[1];
  await send(patch).expect(204);
  await send(patch.replace('student1', 'student2')).expect(403);
  expect(stored()).toBe(course.replace('>8<', '>9<'));
  await send('<diff><remove sel="course/enrolment"/></diff>').expect(409, JSON.parse(blocks('json')[0]));
});
