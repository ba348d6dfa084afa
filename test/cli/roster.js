const fs = require('node:fs');
const { repository } = require('../helpers/repository');
const { cli } = require('./bin');

const TYPES = `<type name="student">
    <property name="name" optional="true"/>
    <property name="level" values="undergraduate|postgraduate" optional="true"/>
    <property name="semester" kind="integer" min="1" max="8" optional="true"/>
    <property name="bornOn" kind="date" optional="true"/>
    <property name="fee" kind="decimal" optional="true"/>
    <property name="resident" kind="boolean" optional="true"/>
    <property name="courses" many="true"/>
  </type>
  <type name="visitor"><property name="username"/><property name="status"/></type>`;

const ROWS = [
  ['id', 'name', 'level', 'semester', 'bornOn', 'fee', 'resident', 'courses', 'expires'],
  [
    'student1',
    'Étudiant "Über"',
    'undergraduate',
    '3',
    '2004-03-25',
    '1234.5',
    'true',
    'PHY101|MAT102',
    '2060-09-30',
  ],
  ['student2', 'Two, Student; <b>', 'postgraduate', '1', '2005-01-02', '0.125', 'false', '', ''],
];

const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const sheet = (delimiter = ',', rows = ROWS) =>
  rows
    .map((row) => `${row.map((cell) => (/[",;\n]/.test(cell) ? quoted(cell) : cell)).join(delimiter)}\n`)
    .join('');
const respelt = (changes, delimiter) =>
  sheet(
    delimiter,
    ROWS.map((row) => row.map((cell) => changes[cell] ?? cell)),
  );
const CLEAN = sheet();

const empty = () =>
  repository({
    types: TYPES,
    users: {},
    policies: '<allow id="all" type="student" mode="read" topic="open"/>',
  });

/** Gives the result, its faults as "line: message", and the files that are then stored. */
async function importing(content, flags = [], repo = empty()) {
  repo.write('roster.csv', content);
  const type = flags.includes('--type') ? [] : ['--type', 'student'];
  const { code, json } = await cli(repo)(
    'user',
    'import',
    repo.file('roster.csv'),
    ...type,
    '--json',
    ...flags,
  );
  const names = fs.existsSync(repo.file('credentials')) ? fs.readdirSync(repo.file('credentials')) : [];
  const files = Object.fromEntries(names.map((name) => [name, repo.read(`credentials/${name}`)]));
  const faults = json.error?.faults.map(({ line, message, hint }) => `${line}: ${message}. ${hint}`);
  return { code, json, faults, files, repo };
}

/** What each person's file holds in this element, joined by "|". */
function column({ files }, name) {
  const element = new RegExp(`(?<=<${name}>)[^<]*`, 'g');
  return Object.values(files).map((text) => text.match(element)?.join('|'));
}

const oneColumn = (name, cells, delimiter = ';') =>
  sheet(delimiter, [['id', name], ...cells.map((cell, at) => [`s${10 + at}`, cell])]);

module.exports = { CLEAN, ROWS, column, empty, importing, oneColumn, respelt, sheet };
