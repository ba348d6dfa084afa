import express from 'express';
import { xmlCbac, type DecisionEvent, type XmlCbacOptions } from 'xml-cbac';
import { ldapDirectory } from 'xml-cbac/ldap';
import { adminConsole, loginPages, readingRoom, subscriptionPages } from 'xml-cbac/pages';
import { testIssuer } from 'xml-cbac/testing';
import { visit } from './visit.cjs';

// Only compiled: nothing connects to this directory.
export const withDirectory = (): XmlCbacOptions => ({
  users: ldapDirectory({
    url: 'ldaps://ldap.example.edu',
    base: 'ou=people,dc=example,dc=edu',
    credentials: (entry) => [{ type: 'member', properties: { name: entry.cn } }],
  }),
});

const decisions: DecisionEvent[] = [];
const cbac = xmlCbac({
  identify: (req) => req.get('X-Test-User'),
  authorities: [testIssuer({ types: ['student'] }).authority],
}).on('decision', (decision) => decisions.push(decision));

const app = express();
app.use('/library', cbac);
app.use('/read', readingRoom(cbac, { libraryUrl: '/library/' }));
app.use('/login', loginPages(cbac, { url: '/login', secret: 's'.repeat(32) }));
app.use('/subscribe', subscriptionPages(cbac));
app.use('/admin', adminConsole(cbac, { admins: ['secretary1'] }));

app.get(
  '/pdf/:id',
  cbac.protect('read', (req) => `theses/${req.params.id}.xml`),
  async (req, res) => {
    const { bytes, type } = await cbac.as(req).read(`theses/${String(req.params.id)}.xml`);
    res.type(type).send(bytes);
  },
);

void visit(app, cbac);
