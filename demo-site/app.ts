import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import express, { type Express, type Request } from 'express';
import { xmlCbac, type XmlCbac } from 'xml-cbac';
import { adminConsole, loginPages, readingRoom, subscriptionPages } from 'xml-cbac/pages';
import { gradesPages } from './grades';
import { homePage } from './home';

const thesisOf = (req: Request): string => `theses/${String(req.params.name)}.xml`;

/** An ordinary Express app, with the repository at `root` guarded under /library. */
export function createApp(root: string): { app: Express; cbac: XmlCbac } {
  const app = express();
  const cbac = xmlCbac({ root, basic: { realm: 'X-Univ' } });
  // A real site keeps its secret, so that logins outlive a restart.
  const secret = randomBytes(32).toString('base64');

  app.use('/library', cbac);
  app.use('/read', readingRoom(cbac, { libraryUrl: '/library/' }));
  app.use('/login', loginPages(cbac, { url: '/login', secret, libraryUrl: '/read/' }));
  app.use('/subscribe', subscriptionPages(cbac, { url: '/subscribe', libraryUrl: '/read/' }));
  app.use('/admin', adminConsole(cbac, { admins: ['secretary1'], libraryUrl: '/read/' }));

  // The guard answers only under its mount. These routes are the site's own, under the same policies.
  app.use('/grades', gradesPages(cbac));
  app.get('/download/:name', cbac.protect('read', thesisOf), (req, res) =>
    res
      .attachment(thesisOf(req))
      .sendFile(thesisOf(req), { root: join(root, 'documents'), cacheControl: false }),
  );
  app.get('/', homePage(cbac, root));
  app.use(express.static(join(__dirname, '..', 'public')));

  return { app, cbac };
}
