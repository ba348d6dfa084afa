const MOST_NAMED = 3;

/** What is known of a document, under its title. It takes the `facts` of `factsOf`. */
export const FACTS = `{{#facts.length}}<p class="facts">{{#facts}}<span><bdi>{{.}}</bdi></span> {{/facts}}</p>{{/facts.length}}`;

export const BUILDING = `{{#building}}<p class="note warn">The index is still being built, so {{lacking}} may be missing. Reload this page in a moment.</p>{{/building}}`;

export const PAGER = `{{#paged}}<nav class="pager" aria-label="Pages">
<span>{{#back}}<a class="button quiet" href="{{url}}">{{name}}</a>{{/back}}</span>
{{#next}}<a class="button quiet" rel="next" href="{{.}}">Next page</a>{{/next}}
</nav>{{/paged}}`;

/** `place` is a name or a path, and is left out where it stands as the title already. */
export function factsOf(
  { title, authors = [], date }: { title?: string; authors?: readonly string[]; date?: string },
  place: string,
): string[] {
  const named = authors.length > MOST_NAMED + 1 ? authors.slice(0, MOST_NAMED) : authors;
  const byline = named.join(named.some((name) => name.includes(',')) ? '; ' : ', ');
  const facts = [
    named === authors ? byline : `${byline} and others`,
    date,
    (title ?? place) !== place && place,
  ];
  return facts.filter((fact) => typeof fact === 'string' && fact !== '') as string[];
}

/** Parameters that are empty are left out. */
export function withQuery(url: string, parameters: Record<string, string | undefined>): string {
  const given = Object.entries(parameters).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return given.length > 0 ? `${url}?${new URLSearchParams(given).toString()}` : url;
}
