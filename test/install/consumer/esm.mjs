import assert from 'node:assert/strict';
import express from 'express';
import { CbacError, xmlCbac } from 'xml-cbac';
import { ldapDirectory } from 'xml-cbac/ldap';
import { adminConsole, loginPages, readingRoom, subscriptionPages } from 'xml-cbac/pages';
import { testIssuer } from 'xml-cbac/testing';
import { visit } from './visit.cjs';

const cbac = xmlCbac();
const app = express();
app.use('/library', cbac);
app.use('/read', readingRoom(cbac, { libraryUrl: '/library/' }));
app.use('/login', loginPages(cbac, { url: '/login', secret: 's'.repeat(32) }));
app.use('/subscribe', subscriptionPages(cbac));
app.use('/admin', adminConsole(cbac, { admins: ['secretary1'] }));

assert.throws(() => ldapDirectory({}), CbacError);
assert.equal(testIssuer({ types: [] }).authority.name, 'test');

await visit(app, cbac);
