// A short document in each vocabulary, with most of what its table knows.
const XLINK = 'xmlns:xlink="http://www.w3.org/1999/xlink"';

const jats = `<article ${XLINK} xmlns:mml="http://www.w3.org/1998/Math/MathML" xml:lang="en"><front>
<journal-meta><journal-title-group><journal-title>Tide Notes</journal-title></journal-title-group></journal-meta>
<article-meta><article-id pub-id-type="doi">10.5555/tides</article-id>
<title-group><article-title>Tides of <italic>Mare</italic></article-title></title-group>
<contrib-group>
<contrib contrib-type="author"><name><surname>One</surname><given-names>Student</given-names></name><xref ref-type="aff" rid="a2"/></contrib>
<contrib contrib-type="author"><collab>The Tide Club</collab><xref ref-type="aff" rid="a1"/></contrib>
<contrib contrib-type="editor"><name><surname>Two</surname><given-names>Professor</given-names></name></contrib>
</contrib-group><aff id="a1"><label>a</label>Harbour Office</aff><aff id="a2">X-Univ</aff>
<pub-date pub-type="epub"><day>4</day><month>2</month><year>2016</year></pub-date>
<abstract><p>Water rises.</p></abstract><kwd-group><kwd>moon</kwd><kwd>sea</kwd></kwd-group></article-meta></front>
<body><sec id="s1"><label>1</label><title>Method</title>
<p>We waited<fn><p>For hours.</p></fn> as in <xref rid="r1"/> and <xref rid="f1">the chart</xref>, not <xref rid="gone">elsewhere</xref>.
<list list-type="order"><title>Steps</title><list-item><p>Look</p></list-item><list-item><p>Note</p></list-item></list></p>
<disp-formula><label>(1)</label><alternatives><graphic xlink:href="e1.tif"/><tex-math>\\frac</tex-math>
<mml:math><mml:mfenced><mml:mi mathvariant="double-struck">R</mml:mi><mml:mn>2</mml:mn></mml:mfenced></mml:math></alternatives></disp-formula>
<sec><title>Gauge</title><fig id="f1"><label>Figure 1</label><caption><p>A chart.</p></caption>
<graphic xlink:href="chart.svg"><alt-text>Two humps</alt-text></graphic></fig>
<table-wrap><caption><title>Heights</title></caption><table><thead><tr><th/><th colspan="2">Metres</th></tr></thead>
<tbody><tr><td>Monday</td><td>1</td><td>2</td></tr></tbody></table></table-wrap></sec></sec>
<secret><sec><title>Sponsor</title><p>CLASSIFIED</p></sec></secret></body>
<back><ref-list><ref id="r1"><label>7</label><element-citation><person-group><name><surname>One</surname><given-names>P</given-names></name><etal/></person-group><year>2001</year><article-title>Why ebb?</article-title><source>Sea</source><volume>3</volume><issue>2</issue><fpage>10</fpage><lpage>12</lpage><pub-id pub-id-type="pmid">123</pub-id></element-citation></ref></ref-list></back></article>`;

const tei = `<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:lang="eng"><teiHeader><fileDesc><titleStmt>
<title type="sub">A masque</title><title type="main">The Ferry</title>
<author><persName><surname>Two</surname><forename>Student</forename></persName></author></titleStmt>
<publicationStmt><publisher>X-Univ Press</publisher><date when="1999-05">May</date></publicationStmt></fileDesc></teiHeader>
<text><body><div type="act" n="1"><stage>A river.</stage><sp><speaker>Ferryman</speaker>
<lg><l n="4">Step <choice><sic>abord</sic><corr>aboard</corr></choice><note>Slowly.</note></l><l n="5">and <hi rend="bold">sit</hi> <gap/></l></lg></sp></div>
<div><head>Sources</head><p><q>Ho</q>, <quote>“hoy”</quote>. A fer<lb break="no"/>ry <pb n="2"/>in <ref target="jats.xml#s1">the tides</ref>.</p>
<table><row role="label"><cell cols="2">Fare</cell></row><row><cell>Horse</cell><cell>2d</cell></row></table></div></body></text></TEI>`;

const findingAid = (
  attributes,
  header,
  creator,
  label,
) => `<ead ${attributes}><${header}><filedesc><titlestmt>
<titleproper>Harbour Papers</titleproper></titlestmt></filedesc></${header}>
<archdesc><did><origination><corpname>${creator}</corpname></origination><unittitle>Papers</unittitle>
<unitdate normal="1720/1750">1720-1750</unitdate></did><scopecontent><p>Ledgers.</p></scopecontent>
<dsc><c01><did><unittitle>Customs</unittitle></did><c02><did><container ${label}="box">3</container><unittitle>Salt</unittitle></did></c02></c01></dsc>
</archdesc></ead>`;

const manual = (attributes, info, name, id, link) => `<book ${attributes}><${info}><title>Knots</title>
<author>${name}<email>student3@example.edu</email></author><pubdate>3 March 2020</pubdate></${info}>
<chapter ${id}="bends"><title>Bends</title><para>Run <command>tie</command><footnote><para>Twice.</para></footnote>; see <xref linkend="hitches"/> and ${link}.</para>
<warning><para>Ropes burn.</para></warning><programlisting>tie --fast &lt;rope&gt;
  ${'done '.repeat(40)}</programlisting>
<variablelist><varlistentry><term>Bight</term><listitem><para>A loop.</para></listitem></varlistentry></variablelist>
<table><title>Loads</title><tgroup cols="2"><colspec colname="a"/><colspec colname="b"/><thead><row><entry namest="a" nameend="b">Load</entry></row></thead>
<tbody><row><entry morerows="1">Hemp</entry><entry>1</entry></row><row><entry>2</entry></row></tbody></tgroup></table></chapter>
<chapter ${id}="hitches"><title>Hitches</title><itemizedlist><listitem><para>Clove</para></listitem></itemizedlist></chapter></book>`;

const task = `<task id="moor"><title>Mooring</title><shortdesc>Make fast.</shortdesc>
<prolog><author>Student Four</author><critdates><created date="2021-07-09"/></critdates></prolog>
<taskbody><prereq>A rope.</prereq><steps><step id="throw"><cmd>Throw the <rope class="+ topic/ph hi-d/b boat-d/rope ">line</rope>.</cmd>
<info><note type="tip">Aim high.</note><p conref="shared.dita#shared/care"/></info></step></steps></taskbody></task>`;

const map = `<map><title>Seamanship</title><topicref href="task.dita#moor/throw" navtitle="Mooring">
<topicref href="docbook4.xml"><topicmeta><navtitle>Knots</navtitle></topicmeta></topicref></topicref></map>`;

const play = `<PLAY><TITLE>Low Water</TITLE><ACT><TITLE>ACT I</TITLE><SCENE><TITLE>A quay</TITLE>
<SPEECH><SPEAKER>PILOT</SPEAKER><LINE><STAGEDIR>Aside</STAGEDIR>We wait.</LINE></SPEECH></SCENE></ACT></PLAY>`;

const other = `<logBook vessel="Tern"><title>Spring voyage</title><author>Secretary One</author><date>2026-03-01</date>
<homePort>Exampletown</homePort><crew><hand watch="first"><rank>mate</rank></hand><hand watch="second"><rank>cook</rank></hand></crew>
<entry><heading>Monday</heading><p>Wind <force>four</force>, <em>rising</em>.</p><chart>https://example.org/chart</chart></entry></logBook>`;

const SAMPLES = {
  'jats.xml': jats,
  'tei.xml': tei,
  'ead2002.xml': findingAid('xmlns="urn:isbn:1-931666-22-9"', 'eadheader', 'Port, Customs', 'type'),
  'ead3.xml': findingAid(
    'xmlns="http://ead3.archivists.org/schema/"',
    'control',
    '<part>Port</part><part>Customs</part>',
    'localtype',
  ),
  'docbook4.xml': manual(
    '',
    'bookinfo',
    '<firstname>Student</firstname><surname>Three</surname>',
    'id',
    '<ulink url="https://example.org/">the guild</ulink>',
  ),
  'docbook5.xml': manual(
    `xmlns="http://docbook.org/ns/docbook" version="5.0" ${XLINK}`,
    'info',
    '<personname><firstname>Student</firstname><surname>Three</surname></personname>',
    'xml:id',
    '<link xlink:href="https://example.org/">the guild</link>',
  ),
  'task.dita': task,
  'map.ditamap': map,
  'play.xml': play,
  'other.xml': other,
};

const CHART =
  '<svg xmlns="http://www.w3.org/2000/svg" width="900" height="40"><path d="M0 0h900v40z"/></svg>';

const DOCUMENTS = {
  ...Object.fromEntries(Object.entries(SAMPLES).map(([name, text]) => [`open/${name}`, text])),
  'open/chart.svg': CHART,
};

module.exports = { DOCUMENTS, SAMPLES };
