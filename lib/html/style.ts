/** What every page has: colours, type, the masthead, notes and forms.  */
export const FRAME_STYLE = `
:root{color-scheme:light dark;--paper:#f7f5f0;--card:#fff;--ink:#1d2630;--soft:#56616d;--line:#dfdacf;--edge:#7d8690;
--band:#17324d;--gold:#d9b25f;--link:#14568f;--on-link:#fff;--wash:#eeebe3;--bar:#3f7cb1;
--good:#17603a;--good-bg:#e1f2e7;--warn:#744a00;--warn-bg:#fcefcf;--bad:#a02020;--bad-bg:#fce8e6;
--sans:-apple-system,BlinkMacSystemFont,"Segoe UI",Roboto,"Noto Sans","Liberation Sans",sans-serif;
--serif:"Iowan Old Style","Palatino Linotype",Palatino,Charter,Georgia,"Liberation Serif",serif}
@media(prefers-color-scheme:dark){:root{--paper:#14191f;--card:#1c232b;--ink:#e7e9ec;--soft:#a6b0bb;--line:#333d48;
--band:#0f2438;--link:#8fc2f0;--on-link:#0e1c29;--wash:#28313b;--bar:#5d9bd1;
--good:#93dcb0;--good-bg:#173626;--warn:#f0cd82;--warn-bg:#3b2f12;--bad:#ffaba3;--bad-bg:#42201e}}
*{box-sizing:border-box}
body{margin:0;background:var(--paper);color:var(--ink);overflow-wrap:anywhere;
font:1rem/1.5 var(--sans)}
h1,h2{font-family:var(--serif);font-weight:600;line-height:1.2}
h1{font-size:2.1rem;margin:0 0 .75rem}
h2{font-size:1.4rem;margin:2rem 0 .75rem}
h3{font-size:1.05rem;margin:0 0 .5rem}
p{margin:0 0 1rem}
a{color:var(--link);text-underline-offset:.15em;unicode-bidi:isolate}
:focus-visible{outline:3px solid var(--link);outline-offset:2px}
code,pre{font:.85rem/1.5 ui-monospace,Menlo,Consolas,"Liberation Mono",monospace}
pre{margin:0;white-space:pre-wrap;tab-size:2}
small,.soft,.lead{color:var(--soft)}
small{display:block;font-size:.875rem;font-weight:400}
.lead{max-width:46rem;margin-bottom:1.5rem}
.wrap{max-width:68rem;margin:0 auto;padding:0 1.25rem}
main.wrap{padding-block:2rem 4rem}
main.narrow{max-width:42rem}
.unseen,.skip:not(:focus){position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%);white-space:nowrap}
.skip:focus{position:absolute;padding:.75rem 1rem;background:var(--card)}

.masthead{background:var(--band);color:#fff;border-bottom:3px solid var(--gold)}
.masthead .wrap{display:flex;flex-wrap:wrap;gap:.25rem 2rem;align-items:center;justify-content:space-between;padding-block:.85rem}
.masthead a{color:#fff}
.masthead :focus-visible{outline-color:var(--gold)}
.brand{display:flex;gap:.6rem;align-items:center;font:600 1.35rem var(--serif);text-decoration:none}
.brand .icon{width:1.7rem;height:1.7rem;color:var(--gold)}
.who{display:flex;flex-wrap:wrap;gap:.25rem 1.25rem;font-size:.95rem;line-height:1.7}
.who button{min-height:0;padding:0;border:0;background:none;color:inherit;font-weight:400;text-decoration:underline;text-underline-offset:.15em}
.icon{width:1.2rem;height:1.2rem;flex:none;fill:none;stroke:currentColor;stroke-width:1.6;stroke-linejoin:round;stroke-linecap:round}
.tabs{background:var(--card);border-bottom:1px solid var(--line)}
.tabs .wrap{display:flex;flex-wrap:wrap;gap:0 1.6rem}
.tabs a{padding:.7rem 0 .55rem;border-bottom:3px solid transparent;color:var(--soft);text-decoration:none}
.tabs a:hover{color:var(--ink)}
.tabs [aria-current]{color:var(--ink);font-weight:600;border-color:var(--link)}
.crumbs ol{display:flex;flex-wrap:wrap;list-style:none;margin:0 0 .5rem;padding:0;color:var(--soft)}
.crumbs li+li::before{content:"/";margin:0 .5rem}

.empty{padding:2.25rem 1.25rem;text-align:center;color:var(--soft)}
.scroll{overflow:auto}
.tag{display:inline-block;padding:.05rem .6rem;border-radius:1rem;background:var(--wash);color:var(--soft);
font:600 .8rem/1.6 var(--sans);vertical-align:.08em;white-space:nowrap}
.note{padding:.75rem 1rem;margin:0 0 1rem;border-left:4px solid;border-radius:4px;background:var(--wash)}
.note a{color:inherit}
.note ul{margin:.25rem 0 0;padding-left:1.25rem}
.good,.granted,.active,.allow{background:var(--good-bg);color:var(--good)}
.warn,.partial,.pending,.unknown{background:var(--warn-bg);color:var(--warn)}
.bad,.denied,.disabled,.expired,.faulty,.deny{background:var(--bad-bg);color:var(--bad)}

.field{margin:0 0 1.1rem;padding:0;border:0;min-width:0}
.field>label,legend{display:block;padding:0;font-weight:600}
.field .soft{font-weight:400}
.field .choice{display:flex;gap:.6rem;align-items:center;padding:.2rem 0;font-weight:400}
input,select,textarea{width:100%;min-height:2.6rem;margin-top:.25rem;padding:.45rem .65rem;font:inherit;color:inherit;
background:var(--card);border:1px solid var(--edge);border-radius:6px}
[type=checkbox]{width:1.25rem;min-height:1.25rem;margin:0}
[aria-invalid]{border:2px solid var(--bad)}
.error{margin:.25rem 0 0;color:var(--bad);font-weight:600;font-size:.9rem}
button,.button{display:inline-block;min-height:2.6rem;padding:.5rem 1.1rem;font:inherit;font-weight:600;cursor:pointer;
color:var(--on-link);background:var(--link);border:1px solid var(--link);border-radius:6px;text-decoration:none}
button:hover,.button:hover{filter:brightness(.93)}
.quiet{color:var(--link);background:var(--card)}
.danger{color:var(--bad);background:var(--card);border-color:var(--bad)}
.actions,.pager,.heading,.row{display:flex;flex-wrap:wrap;gap:.75rem;align-items:center}
.pager,.heading{justify-content:space-between}
.heading{margin-bottom:.75rem}
.heading h1{margin:0}
.row{align-items:end;margin-bottom:1.25rem}
.row .field{flex:1 1 9.5rem;margin:0}
.row.top{align-items:start}
.row .field:has(#path,#q){flex:4 1 15rem}

@media(max-width:44rem){
h1{font-size:1.7rem}
.wrap{padding-inline:1rem}
main.wrap{padding-top:1.25rem}}
`.replaceAll('\n', '');

/** Of listings, error pages, subscription and the console. It is sent inline, and allowed by its hash. */
export const STYLE = `${FRAME_STYLE}
.card,table,.tiles a{background:var(--card);border:1px solid var(--line);border-radius:8px}
.card{padding:1.25rem;margin:0 0 1rem}
.card>:last-child{margin-bottom:0}
.card>h2:first-child{margin-top:0}
.grid{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(19rem,100%),1fr));gap:1rem;margin-bottom:1rem}
.narrow .grid{grid-template-columns:repeat(auto-fit,minmax(min(17rem,100%),1fr))}
.grid .card{display:flex;flex-direction:column;margin:0}
.grid .card>.actions{margin-top:auto}
.source{max-height:32rem}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(9rem,1fr));gap:1rem;margin:1.25rem 0}
.tiles a{padding:.9rem 1.25rem;color:var(--soft);text-decoration:none}
.tiles a:hover{border-color:var(--link)}
.tiles b{display:block;font:600 2rem/1.2 var(--serif);color:var(--ink)}
.status{margin:1rem 0 .25rem;color:var(--soft);font-size:.85rem;font-weight:600;letter-spacing:.08em;text-transform:uppercase}
dl{display:grid;grid-template-columns:fit-content(45%) 1fr;gap:.25rem 1.25rem;margin:0 0 1rem}
dt{color:var(--soft)}
dd{margin:0;white-space:pre-line}
.plain{list-style:none;margin:0;padding:0}
.plain li+li{margin-top:.5rem}

table{width:100%;border-spacing:0;margin:0 0 1rem}
th,td{padding:.6rem 1rem;text-align:left;vertical-align:top}
thead th{color:var(--soft);font-size:.78rem;letter-spacing:.06em;text-transform:uppercase;white-space:nowrap}
tbody th,td{border-top:1px solid var(--line)}
tbody th{font-weight:600}
.figure{text-align:right}
.figure,.tight{width:1%;white-space:nowrap;font-variant-numeric:tabular-nums}
.fixed{table-layout:fixed}
.fixed th:first-child{width:32%}
.fixed th:last-child{width:22%}
.entry{display:flex;gap:.65rem}
.entry .icon{margin-top:.15rem;color:var(--soft)}
.entry .folder{fill:var(--gold);stroke:#9a7727}
.entry a{font-weight:400}
.entry a:not(:hover){text-decoration:none}
.uses{display:flex;gap:.6rem;align-items:center;font-variant-numeric:tabular-nums}
.uses svg{flex:1;min-width:0;height:.65rem;border-radius:3px;background:var(--wash);fill:var(--bar)}
.uses span{min-width:2.5rem;text-align:right;white-space:nowrap}
.tree{display:block;margin:auto}
.tree path{fill:none;stroke:var(--edge);stroke-width:1.5}
.tree rect{fill:var(--wash);stroke:var(--edge)}
.tree text{fill:var(--ink);font-size:15px;font-weight:600}
.tree text+text{fill:var(--soft);font-size:12px;font-weight:400}
.tree a:hover rect{stroke:var(--link);stroke-width:2}

@media(max-width:44rem){
.tabs .wrap{gap:0 1.1rem}
.card{padding:1rem}
thead{position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)}
table,tbody{display:block}
tbody tr{display:flex;flex-wrap:wrap;gap:.2rem .9rem;padding:.7rem 1rem}
tbody tr+tr{border-top:1px solid var(--line)}
tbody th,td,.fixed th:first-child{width:100%;padding:0;border:0}
.figure,.tight{width:auto}
td:empty{display:none}
td[data-label]::before{content:attr(data-label) ": ";color:var(--soft)}
.files th+td{margin-left:1.85rem}
.files th+td:empty+td{margin-left:1.85rem}}
`.replaceAll('\n', '');
