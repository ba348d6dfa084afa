const { catalogFile, policiesFile, typesFile } = require('../helpers/repository');

// A warehouse that uses every element and attribute, with the documents that it names.

const FILES = {
  'warehouse/credential-types.xml': typesFile(`
    <type name="member"><property name="groups" many="true" values="a|b"/></type>
    <type name="student" extends="member" subscription="approve">
      <property name="semester" kind="integer" min="1" max="8" optional="true"/>
    </type>`),
  'warehouse/catalog.xml': catalogFile(`
    <namespace prefix="x" uri="urn:x"/>
    <dtd public="-//X//DTD CV//EN" system="http://x.invalid/cv.xsd" file="rules/cv.xsd"/>
    <import catalog="rules/oasis.xml"/>
    <property name="year" kind="integer" min="1" max="3000" optional="true" select="/d/@year"/>
    <property name="shelves" many="true" values="a|b"/>
    <work document="book" fragments="physics/pages"/>
    <work document="physics/book.xml" fragments="science/notes.txt"/>
    <topic name="physics" extends="science" schema="none" root="d" accept=".PNG .tar.gz" stylesheet="rules/page.xsl">
      <folder path="physics"><shelves>a</shelves></folder>
      <folder path="physics/cvs" schema="rules/cv.dtd" root="d" accept="none" stylesheet="none"/>
      <document id="book" path="physics/book.xml" schema="none" root="d" stylesheet="physics/book.xslt"/>
    </topic>
    <topic name="science"><property name="year" select="/d/year"/><folder path="science"/></topic>
    <topic name="rest"><folder path="."/></topic>`),
  'warehouse/policies/main.xml': policiesFile(`
    <allow id="science" type="member" mode="read" topic="science" when="document.year &lt; 1900"/>
    <allow id="cvs" type="student" mode="read write" instances="rules/cv.dtd" description="Their own"/>
    <allow id="year" user="student1" mode="write" document="book" part="/d/year"/>
    <deny id="sealed" type="student" mode="write" instances="rules/cv.dtd" part="//year" description="Sealed"/>
    <deny id="late" user="student2" mode="read" topic="*" when="document.year > 2000"/>
    <deny id="book" type="member" mode="write" document="book"/>`),
  'warehouse/tests/main.xml': `<tests version="1">
    <expect user="student1" mode="read" path="science/old.xml" outcome="granted" date="2030-01-01" ip="10.0.0.7" description="Old"/>
  </tests>`,
};

const XSL = '<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>';
const DOCUMENTS = {
  'rules/cv.dtd': '<!ELEMENT d ANY><!ELEMENT year ANY>',
  'rules/cv.xsd': '<schema xmlns="http://www.w3.org/2001/XMLSchema"/>',
  'rules/oasis.xml': '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog"/>',
  'rules/page.xsl': XSL,
  'physics/book.xslt': XSL,
  'physics/book.xml': '<d><year>1850</year></d>',
  'physics/pages/1.xml': '<p/>',
  'physics/new.xml': '<d year="1850"><year>1990</year></d>',
  'physics/cvs/1.xml': '<d><year>1990</year></d>',
  'science/old.xml': '<d year="1990"><year>1850</year></d>',
  'science/notes.txt': 'notes',
};

const USERS = { student1: '<student/>', student2: '<student/>' };

module.exports = { EVERY_WORD: { files: FILES, documents: DOCUMENTS, users: USERS } };
