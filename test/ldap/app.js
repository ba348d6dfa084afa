// One node of a site. It takes its root and the options of ldapWarehouse() as JSON, and sends its port.
const express = require('express');
const { xmlCbac } = require('xml-cbac');
const { ldapWarehouse } = require('xml-cbac/ldap');

const { root, state, options } = JSON.parse(process.argv[2]);
const cbac = xmlCbac({ root, state, warehouse: ldapWarehouse(options) }).on('problem', () => {});
cbac.ready.then(() => {
  const server = express()
    .use(cbac)
    .listen(0, '127.0.0.1', () => process.send(server.address().port));
});
process.on('message', () => cbac.reorder().then(() => process.send('saved')));
process.on('disconnect', () => process.exit());
