import { FRAME_STYLE } from './style';

const ROOM = `
:root{--text:Charter,"Bitstream Charter","Charis SIL","Sitka Text",Cambria,"Noto Serif",Georgia,serif;--accent:#8a5a12;--mark:#fbe7a8}
@media(prefers-color-scheme:dark){:root{--accent:var(--gold);--mark:#5a4713}}
body{background:var(--card);overflow-wrap:break-word}
main.wrap{padding-top:1rem}
h1,h2,h3,h4,h5,h6{font-family:var(--text);font-weight:700;line-height:1.25;text-wrap:balance}
.bar{display:flex;flex-wrap:wrap;gap:.6rem 1.5rem;align-items:center;margin-bottom:2.5rem;font-size:.9rem}
.bar .crumbs{flex:99 1 16rem;min-width:0;overflow-wrap:anywhere}
.bar ol{margin:0;align-items:baseline}
.bar .crumbs a,.sorts a{display:inline-block;padding-block:.15rem}
.find{display:flex;flex:1 1 17rem;gap:.4rem}
.find input,.find button{min-width:0;min-height:2.2rem;margin:0;padding-block:.2rem}
.find button{flex:none}
.column{max-width:46rem;margin:0 auto}
.column .find{margin:1.25rem 0}
.column .find input,.column .find button{min-height:2.75rem}
.sorts{display:flex;flex-wrap:wrap;gap:0 1.1rem;margin:1.5rem 0 .4rem;color:var(--soft);font-size:.9rem;align-items:baseline}
.sorts [aria-current]{color:var(--ink);font-weight:600;text-decoration:none}
.shelf{list-style:none;margin:0 0 1.5rem;padding:0;border-top:1px solid var(--line)}
.shelf li{padding:.85rem 0;border-bottom:1px solid var(--line);overflow-wrap:anywhere}
.shelf .title{font:1.2rem/1.35 var(--text);text-decoration:none}
.shelf .bare{font:1rem/1.35 var(--sans)}
.shelf .title:hover{text-decoration:underline}
.shelf .icon{margin-right:.55rem;vertical-align:-.2rem;fill:var(--gold);stroke:#9a7727}
.shelf p{margin:.2rem 0 0}
.facts{color:var(--soft);font-size:.875rem}
.facts span:not(:last-child)::after{content:"·";margin-inline:.6em .3em}
.snippet{font-family:var(--text)}
mark{background:var(--mark);color:inherit;border-radius:2px}
`;

const ARTICLE = `
article,.notice{max-width:40rem;margin-inline:auto}
.notice{margin-bottom:2rem;font-size:.95rem}
article{font:1.15rem/1.6 var(--text);font-kerning:normal}
article>header{margin-bottom:2rem;padding-bottom:1.25rem;border-bottom:1px solid var(--ink)}
article>header>:last-child{margin-bottom:0}
article h1{margin:0 0 1rem;font-size:2.3rem;line-height:1.15;letter-spacing:-.01em}
.kicker{margin-bottom:.75rem;color:var(--accent);font:600 .8rem/1.5 var(--sans);letter-spacing:.08em;text-transform:uppercase}
.subtitle{font-size:1.35rem;font-style:italic;line-height:1.3}
.byline{margin-bottom:.5rem}
.byline>span{display:inline-block}
.byline sup{margin-left:.1em;color:var(--soft)}
.affiliations,.dateline,header .small{margin:0 0 .5rem;color:var(--soft);font:.85rem/1.5 var(--sans)}
.affiliations{padding:0;list-style:none;counter-reset:place}
ol.affiliations li{padding-left:1.2em;text-indent:-1.2em}
ol.affiliations li::before{counter-increment:place;content:counter(place);display:inline-block;width:1.5em;text-indent:0;font-size:.8em;vertical-align:.3em}

.contents{margin:-2rem 0 2rem;padding:.3rem 0;border-bottom:1px solid var(--line);font:.875rem/1.35 var(--sans)}
summary{padding:.5rem 0;cursor:pointer;color:var(--soft);font:600 .8rem/1.5 var(--sans);letter-spacing:.08em;text-transform:uppercase}
.contents ol{list-style:none;margin:0;padding:0}
.contents ol ol{margin:0 0 .4rem;padding-inline-start:.8rem;border-inline-start:1px solid var(--line)}
.contents a{display:block;padding:.25rem 0;color:var(--ink);text-decoration:none}
.contents ol ol a{color:var(--soft)}
.contents a:hover{color:var(--link);text-decoration:underline}

.text{min-width:0}
.text>:first-child>h2:first-child,.text>:first-child>:first-child>h2:first-child{margin-top:0}
.text h2{margin:2.2em 0 .6em;font-size:1.5rem}
.text h3{margin:1.8em 0 .5em;font-size:1.2rem}
.text h4,.text h5,.text h6{margin:1.5em 0 .4em;font-size:1em}
.text h4{font-style:italic}
.text h5,.text h6{font-style:italic;font-weight:400}
.text :is(h2,h3,h4,h5)+section>:is(h3,h4,h5,h6):first-child{margin-top:.8em}
.text p,.p{margin:0 0 .9em;orphans:2;widows:2}
.text a{text-decoration-thickness:1px;text-decoration-color:color-mix(in srgb,currentColor 45%,transparent);overflow-wrap:anywhere}
:target{scroll-margin-top:1.5rem}
:is(li,.remark,sup):target{background:var(--mark)}
sub,sup{font-size:.72em;line-height:0}
sup a{text-decoration:none}
i i{font-style:normal}
.abstract{margin-bottom:1.5em}
.text .abstract>:is(h2,h3,h4):first-child{color:var(--accent);font:600 .8rem/1.5 var(--sans);letter-spacing:.08em;text-transform:uppercase}
.text .keywords,.text .small{color:var(--soft);font:.875rem/1.5 var(--sans)}
.text .keywords,.outline>.small{margin-bottom:.4em}
.keywords .head{display:inline}
.head{font-weight:700}
.subhead{font-style:italic}
.caps{font-variant-caps:small-caps;letter-spacing:.03em}
.supplied::before{content:"["}.supplied::after{content:"]"}
.variant,.page{color:var(--soft)}
.page[data-n]::before{content:"[" attr(data-n) "]";margin:0 .2em;font:.7em var(--sans)}
.text hr{margin:2em 0;border:0;text-align:center;overflow:visible;color:var(--soft)}
.text hr::after{content:"* * *";letter-spacing:.5em}
.text ul,.text ol{margin:0 0 .9em;padding-inline-start:1.5em}
.text li{margin:.3em 0}
.text li>:last-child,.text dd>:last-child,.box>:last-child,.labelled>div>:last-child,.text :is(td,th)>:last-child{margin-bottom:0}
.text li>:is(p,.p){margin-bottom:.4em}
.labelled{display:flex;gap:.6em}
.labelled>.label{flex:none;min-width:1.6em;color:var(--soft);font-variant-numeric:tabular-nums}
.labelled>div{min-width:0}
.text ul.references{padding:0;list-style:none;font-size:.85em;line-height:1.5}
.text .references>li{margin:0 0 .6em}
.references>li:not(.labelled){padding-inline-start:1.5em;text-indent:-1.5em}
.remark{margin-bottom:.6em;font-size:.9em}
.text dl{margin:0 0 .9em}
dt,.term{font-weight:700}
dd,.definition{margin:0 0 .6em;margin-inline-start:1.5em}
blockquote{margin:1.2em 0;padding-inline:1.5em;font-size:.95em}
.attribution{text-align:end;font-size:.9em}
.box{--ground:var(--paper);margin:1.4em 0;padding:.8em 1.1em;background:var(--paper);border-inline-start:3px solid var(--gold);font-size:.92em}
.box>.head{margin-bottom:.3em}
article :is(code,kbd){font:.82em ui-monospace,Menlo,Consolas,"Liberation Mono",monospace}
.text kbd{font-weight:600}
.text pre{margin:1em 0 1.2em;padding:.8rem 1rem;background:var(--paper);border-radius:4px;white-space:pre;overflow:auto;font-size:.85rem}
.text pre :is(code,kbd){font-size:1em}
.lines{margin-bottom:.9em;white-space:pre-line}

.verse{margin:1em 0}
.line{position:relative;padding-inline-start:1.5em;text-indent:-1.5em;line-height:1.5}
.line+:is(p,.p){margin-top:.9em}
.line[data-n]::after{content:attr(data-n);position:absolute;inset-inline-end:0;top:.3em;color:var(--soft);font:.7em var(--sans)}
.speech{margin:0 0 .7em;padding-inline-start:1.5rem}
.speaker{margin-inline-start:-1.5rem;color:var(--accent);font:600 .7em/1.9 var(--sans);letter-spacing:.08em;text-transform:uppercase}
.speech p{margin-bottom:.3em}
.stage{color:var(--soft);font-style:italic}
div.stage{margin:.75em 0}
.verse>div.stage{margin:0;padding-inline-start:1.5em}
span.stage::before{content:"["}span.stage::after{content:"] "}

figure{margin:1.8em 0;padding:.8em 0;border-block:1px solid var(--line)}
figure figure{margin:.8em 0 0;padding-bottom:0;border-bottom:0}
figure+figure{margin-top:-1.8em;border-top:0}
figure.display,.display+figure{margin-top:1.8em}
figure.display{padding:0;border:0}
figcaption{margin:.5em 0;font:.875rem/1.5 var(--sans)}
figcaption>.label{margin-inline-end:.3em;color:var(--accent);font-weight:700}
figcaption>:is(.head,.caption),.caption>.head,.caption>:first-child,.caption>.head+:is(p,.p){display:inline}
.caption>.head::after{content:" "}
.text figcaption p{margin:.4em 0 0}
.text img{max-width:100%;height:auto;background:#fff}
figure img{display:block;margin:0 auto}
.file{color:var(--soft);font:.8rem/1.6 var(--sans)}
figure .file{display:block}
.text .scroll{margin:0 0 1em;background:linear-gradient(to left,var(--ground,var(--card)) 1rem,transparent) right/2rem 100% no-repeat local,
linear-gradient(to left,var(--line),transparent) right/.8rem 100% no-repeat}
.text table{min-width:min(100%,24rem);width:100%;border-collapse:collapse;border-block:2px solid var(--ink);font:.875rem/1.4 var(--sans);font-variant-numeric:tabular-nums}
.text :is(th,td){padding:.45em .7em;text-align:start;vertical-align:top;border-top:1px solid var(--line)}
.text thead th{vertical-align:bottom;border-bottom:1px solid var(--ink)}
.text :is(th,td).center{text-align:center}
.text :is(th,td).right{text-align:end}
.formula{display:flex;gap:1em;align-items:center;margin:1em 0}
.text .formula>.scroll{flex:1;min-width:0;margin:0;padding:.3em 0;overflow-y:hidden;text-align:center}
math{font-family:"STIX Two Math","Cambria Math","Latin Modern Math","DejaVu Math TeX Gyre",math}
.math{display:inline-flex;max-width:100%;padding:.15em .1em;overflow:auto hidden}
.math>math{flex:none}
.math.display{display:block;margin:1em 0}
merror{border:0;background:none}
mtd[columnalign=left],[columnalign^=left] mtd{text-align:left;justify-items:start}

.fields{display:grid;grid-template-columns:8.5rem minmax(0,1fr);gap:.3em 1rem;align-items:baseline}
.fields>dt{grid-column:1;color:var(--soft);font:.85rem/1.5 var(--sans)}
.fields>dd{grid-column:2;margin:0}
.fields .fields{display:block;margin:0}
.fields .fields .fields{padding-inline-start:.8rem;border-inline-start:1px solid var(--line)}
.fields .fields>dd{margin-bottom:.35em}
.attributes{color:var(--soft);font:.85rem/1.5 var(--sans)}
.attributes>span{margin-inline-end:.8em;color:var(--ink)}
.attributes .name{color:var(--soft)}
.entry{margin:1em 0;padding-inline-start:min(1rem,2vw);border-inline-start:2px solid var(--line);font-size:1.05rem}
.entry .fields{display:block;margin-bottom:.2em}
.entry .fields>:is(dt,dd){display:inline;margin-inline-end:.4em}
.entry .fields>dd{margin-inline-end:1.1em}
.text .entry>:is(h2,h3,h4,h5,h6):first-child{margin:0 0 .3em;font:700 1.1rem/1.35 var(--text)}
.text .entry section:not(.entry)>:first-child{margin:.7em 0 .2em;color:var(--soft);font:.85rem/1.5 var(--sans)}
.text .outline>h2{margin:1.6em 0 .4em;font-size:1.35rem}
.part+.part,.text .outline+:not(section){margin-top:2.4em}
.text .about .fields{margin-bottom:.3em}
.about{margin-top:3rem;border-top:1px solid var(--ink);font-size:1rem;line-height:1.45}

@media screen and (min-width:64rem){
article:has(>.contents){display:grid;max-width:none;grid-template-columns:minmax(0,17rem) 40rem;column-gap:3.5rem}
article:has(>.contents)>:is(header,.text){grid-column:2}
.notice:has(+article>.contents){margin-inline:min(20.5rem,100% - 40rem) 0}
.contents{grid-area:1/1/3;position:sticky;top:1rem;align-self:start;max-height:calc(100vh - 2rem);overflow:auto;margin:-.5rem -.3rem 0;padding:0 .3rem;border:0}
@supports selector(::details-content){
.contents ::details-content{content-visibility:visible}
.contents summary{list-style:none;pointer-events:none}}}
@media screen and (max-width:44rem){
.bar{margin-bottom:1.5rem}
article{font-size:1.07rem;line-height:1.55}
article h1{font-size:1.7rem}
.text h2{font-size:1.35rem}
.text :is(p,.p){hyphens:auto}
blockquote{padding-inline:1em 0}
.box{margin-inline:-.6rem;padding-inline:.6rem}
.speech{padding:0}
.speaker{margin:0}
.line{font-size:.96em}
.fields>.long{grid-column:1/3}
.fields{grid-template-columns:6rem minmax(0,1fr)}
.about .fields{display:block}
.about .fields>dd{margin-bottom:.5em}}
@media print{
@page{margin:20mm 22mm;@bottom-center{content:counter(page);font:9pt serif}}
:root{color-scheme:light;--card:#fff;--paper:#f4f4f4;--ink:#000;--soft:#444;--line:#bbb;--accent:#000;--link:#000}
.masthead,.bar,.contents,.skip,.find,.sorts,.pager,.about:not([open]){display:none}
main.wrap{padding:0}
article,.notice{max-width:none}
.notice{background:none;color:#000}
article{font-size:10.5pt;line-height:1.4}
article h1{font-size:20pt}
.text h2{font-size:13pt}
.text h3{font-size:11pt}
.text :is(p,.p){text-align:justify;hyphens:auto}
.text a{text-decoration:none}
figcaption,.text table,.text pre,.affiliations,.dateline,.text .small,.text .keywords{font-size:8.5pt}
.text pre{white-space:pre-wrap}
.text .scroll{background:none;overflow:visible}
.text :is(th,td){padding:.3em .5em}
h2,h3,h4,h5,h6,.speaker,.head,dt{break-after:avoid}
tr,img,.formula,.references>li{break-inside:avoid}}
`;

/** Of the reading room: a document set as a journal would set it, and the lists that lead to it. */
export const READING_STYLE = FRAME_STYLE + (ROOM + ARTICLE).replaceAll('\n', '');
