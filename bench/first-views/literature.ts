import { Prose, repeated, type Shape } from './prose';

const PLAY_DTD = `<!ELEMENT PLAY (TITLE, ACT+)><!ELEMENT ACT (TITLE, SCENE+)>
<!ELEMENT SCENE (TITLE, (SPEECH | STAGEDIR)+)><!ELEMENT SPEECH (SPEAKER+, LINE+)>
${['TITLE', 'SPEAKER', 'LINE', 'STAGEDIR'].map((name) => `<!ELEMENT ${name} (#PCDATA)>`).join('\n')}`;

/** 280 kB in 6,600 small elements, with no attributes. */
export function play(): Shape {
  const prose = new Prose(1);
  const speech = (n: number): string =>
    `<SPEECH>\n<SPEAKER>${prose.pick(['KING', 'QUEEN', 'STEWARD', 'CAPTAIN'])}</SPEAKER>\n` +
    `${repeated(1 + prose.below(6), () => `<LINE>${prose.words(7)}</LINE>`)}\n</SPEECH>\n` +
    (n % 5 === 0 ? `\n<STAGEDIR>${prose.words(3)}</STAGEDIR>\n` : '');
  const scene = (n: number): string =>
    `<SCENE><TITLE>Scene ${n + 1}</TITLE>\n${repeated(58, speech)}</SCENE>`;
  const acts = repeated(5, (n) => `<ACT><TITLE>Act ${n + 1}</TITLE>\n${repeated(4, scene)}</ACT>`);
  return {
    name: 'play',
    document: `<?xml version="1.0"?>\n<!DOCTYPE PLAY SYSTEM "play.dtd">\n<PLAY><TITLE>A Play</TITLE>\n${acts}</PLAY>\n`,
    files: { 'play.dtd': PLAY_DTD },
    deny: "//SPEECH[SPEAKER = 'KING']",
    allow: '//SPEECH/LINE',
  };
}

/** 170 kB of paragraphs in 1,250 elements, with a default namespace, curly quotes and no DTD. */
export function novel(): Shape {
  const prose = new Prose(2);
  const paragraph = (n: number): string =>
    `    <p>${prose.words(15, 18)}${n % 2 ? ` <hi>${prose.words(1)}</hi>` : ''} ${prose.words(16, 18)}</p>`;
  const chapter = (n: number): string =>
    `   <div type="chapter" xml:id="c${n}">\n    <head>${prose.words(4)}</head>\n${repeated(68, paragraph)}\n` +
    `    <note place="foot">${prose.words(20)}</note>\n   </div>`;
  const header = '<teiHeader><fileDesc><titleStmt><title>A Novel</title></titleStmt></fileDesc></teiHeader>';
  return {
    name: 'TEI novel',
    document:
      '<?xml version="1.0" encoding="UTF-8"?>\n<TEI xmlns="http://www.tei-c.org/ns/1.0" xml:lang="en">\n' +
      ` ${header}\n <text>\n  <body>\n${repeated(12, chapter)}\n  </body>\n </text>\n</TEI>\n`,
    files: {},
    deny: '//note',
    allow: "//div[@type = 'chapter']/p",
  };
}
