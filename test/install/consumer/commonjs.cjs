const assert = require('node:assert/strict');
const express = require('express');
const { CbacError, xmlCbac } = require('xml-cbac');
const { ldapDirectory } = require('xml-cbac/ldap');
const { adminConsole, loginPages, readingRoom, subscriptionPages } = require('xml-cbac/pages');
const { testIssuer } = require('xml-cbac/testing');
const { visit } = require('./visit.cjs');

const cbac = xmlCbac();
const app = express();
app.use('/library', cbac);
app.use('/read', readingRoom(cbac, { libraryUrl: '/library/' }));
app.use('/login', loginPages(cbac, { url: '/login', secret: 's'.repeat(32) }));
app.use('/subscribe', subscriptionPages(cbac));
app.use('/admin', adminConsole(cbac, { admins: ['secretary1'] }));

assert.throws(() => ldapDirectory({}), CbacError);
assert.equal(testIssuer({ types: [] }).authority.name, 'test');

visit(app, cbac);
