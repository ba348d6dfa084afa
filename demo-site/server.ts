import { join } from 'node:path';
import express from 'express';
import { xmlCbac } from 'xml-cbac';

const app = express();
app.use('/library', xmlCbac({ root: join(__dirname, '..', '..', 'xml-repo') }));
app.listen(3000, '127.0.0.1');
