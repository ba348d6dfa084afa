// A host app in a process of its own. It has no handler for crashes, so one would end it.
const express = require('express');
const { xmlCbac } = require('xml-cbac');
const { coreOf } = require('../../dist/library/core');

const { options, port } = JSON.parse(process.argv[2]);
const cbac = xmlCbac(options).on('problem', ({ code }) => process.send({ problem: code }));
const server = express()
  .use('/library', cbac)
  .listen(port, '127.0.0.1', () => process.send({ port: server.address().port }));

process.on('message', () => {
  const { workers } = coreOf(cbac).pool;
  Promise.all(workers.map((worker) => worker.terminate())).then(() =>
    process.send({ killed: workers.length }),
  );
});
process.on('disconnect', () => process.exit());
