import { escapeAttribute, writeAttributes, XML_DECLARATION } from '../../common/markup';
import { pathValue } from '../survey/paths';

export const STARTER_TYPES = `${XML_DECLARATION}<!-- The kinds of people. A type has the properties and the policies of the one that it extends. -->
<credential-types version="1">
  <type name="member">
    <property name="name" optional="true"/>
    <property name="department" optional="true"/>
  </type>
  <type name="reader" extends="member"/>
  <type name="librarian" extends="member"/>
</credential-types>
`;

export function starterPolicies(topicName: string): string {
  // A comment cannot hold two hyphens in a row.
  const topic = escapeAttribute(topicName).replaceAll('--', '-&#45;');
  return `${XML_DECLARATION}<!-- What no allow gives is denied, and a deny wins over every allow. -->
<policies version="1">
  <allow id="readers" type="reader" mode="read" topic="*"/>
  <allow id="librarians" type="librarian" mode="read write" topic="*"/>

  <!-- Examples. Take one out of its comment, change it, and run "xml-cbac check". -->

  <!-- One department reads a topic:
  <allow id="history" type="member" mode="read" topic="${topic}"
         when="subject.department = 'history'"/>
  -->

  <!-- Anyone on your network reads a topic, without logging in:
  <allow id="campus" type="anyone" mode="read" topic="${topic}"
         when="request.ip within ('10.0.0.0/8')"/>
  -->

  <!-- A topic stays shut to all but librarians until a date:
  <deny id="embargo" type="anyone" mode="read" topic="${topic}"
        when="request.date &lt; '2100-01-01' and not subject is librarian"/>
  -->

  <!-- Readers get each document without its email elements:
  <deny id="no-email" type="reader" mode="read" topic="${topic}" part="//email"/>
  -->
</policies>
`;
}

export function starterTests(path: string): string {
  const expect = (mode: string): string =>
    `<expect${writeAttributes({ mode, path: pathValue(path), outcome: 'denied' })}/>`;
  return `${XML_DECLARATION}<!-- "xml-cbac check" runs these. With no user="…", the request is anonymous. -->
<tests version="1">
  ${expect('read')}
  ${expect('write')}
</tests>
`;
}

export const IGNORED = `# Personal data: back it up, but keep it out of git.
/credentials/
# Written by the program, and safe to delete.
/state/
`;
