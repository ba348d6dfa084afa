import { join } from 'node:path';
import express, { type Express } from 'express';
import { xmlCbac, type XmlCbac } from 'xml-cbac';
import { adminConsole, subscriptionPages } from 'xml-cbac/pages';
import { homePage } from './home';

/** An ordinary Express app, with the repository at `root` guarded under /library. */
export function createApp(root: string): { app: Express; cbac: XmlCbac } {
  const app = express();
  const cbac = xmlCbac({ root, basic: { realm: 'X-Univ' } });

  app.use('/library', cbac);
  app.use('/subscribe', subscriptionPages(cbac, { url: '/subscribe', libraryUrl: '/library/' }));
  app.use('/admin', adminConsole(cbac, { admins: ['secretary1'], libraryUrl: '/library/' }));

  // The guard answers only under its mount. These routes are the site's own.
  app.get('/', homePage(cbac));
  app.use(express.static(join(__dirname, '..', 'public')));

  return { app, cbac };
}
