export const LAYOUT = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{title}} · {{site}}</title>
{{#styleUrl}}<link rel="stylesheet" href="{{.}}">{{/styleUrl}}{{^styleUrl}}<style>{{{style}}}</style>{{/styleUrl}}
</head>
<body>
<a class="skip" href="#content">Skip to the content</a>
<header class="masthead"><div class="wrap">
<a class="brand" href="{{home}}"><svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="M12 6.5C10 5 6.5 4.5 2.5 5v13.5c4-.5 7.5 0 9.5 1.5 2-1.5 5.5-2 9.5-1.5V5c-4-.5-7.5 0-9.5 1.5V20"/></svg>{{site}}</a>
<nav class="who" aria-label="Account">
{{#user}}<span>Logged in as <b><bdi>{{user}}</bdi></b></span>{{#links.account}}<a href="{{.}}">Your account</a>{{/links.account}}{{#links.logout}}<form method="post" action="{{.}}"><button>Log out</button></form>{{/links.logout}}{{/user}}
{{#anonymous}}{{#links.subscribe}}<a href="{{.}}">Subscribe</a>{{/links.subscribe}}{{#links.login}}<a href="{{.}}">Log in</a>{{/links.login}}{{/anonymous}}
</nav>
</div></header>
{{#tabs.length}}<nav class="tabs" aria-label="Console"><div class="wrap">
{{#tabs}}<a href="{{url}}"{{#current}} aria-current="page"{{/current}}>{{name}}</a>{{/tabs}}
</div></nav>{{/tabs.length}}
<main id="content" class="wrap{{#narrow}} narrow{{/narrow}}">
{{#crumbs.length}}<nav class="crumbs" aria-label="Breadcrumbs"><ol>
{{#crumbs}}<li><a href="{{url}}">{{name}}</a></li>{{/crumbs}}<li aria-current="page">{{title}}</li>
</ol></nav>{{/crumbs.length}}
{{>content}}
</main>
</body>
</html>
`;
