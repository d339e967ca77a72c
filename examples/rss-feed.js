// Reads an RSS feed, in which `link` and `atom:link` stand side by side, and writes it with one more item.
import { parseXml, stringifyXml, x } from 'staxkit/objects';

const ATOM = 'http://www.w3.org/2005/Atom';
const CONTENT = 'http://purl.org/rss/1.0/modules/content/';

const date = x.custom(
  (text) => (Number.isNaN(Date.parse(text)) ? undefined : new Date(text)),
  (value) => value.toUTCString(),
);
const Item = x.object({
  title: x.string,
  link: x.string,
  published: date.named('pubDate').optional(),
  categories: x.list(x.string, { name: 'category' }),
  html: x.string.named('encoded').in(CONTENT).optional(),
});
const Channel = x.object({
  title: x.string,
  link: x.string,
  description: x.string,
  links: x.list(x.object({ rel: x.attribute(), href: x.attribute() }), { name: 'link' }).in(ATOM),
  items: x.list(Item, { name: 'item' }),
});
const Feed = x.root('rss', x.object({ version: x.attribute(), channel: Channel }));

const feed = parseXml(
  `<rss version="2.0" xmlns:atom="${ATOM}" xmlns:content="${CONTENT}">
    <channel>
      <title>Garden notes</title>
      <atom:link rel="self" href="https://example.com/feed.xml"/>
      <link>https://example.com/</link>
      <description>What grows</description>
      <item>
        <title>Tomatoes</title>
        <link>https://example.com/tomatoes</link>
        <pubDate>Mon, 06 May 2024 08:00:00 GMT</pubDate>
        <category>summer</category>
        <content:encoded><![CDATA[<p>Plant them <b>deep</b>.</p>]]></content:encoded>
      </item>
    </channel>
  </rss>`,
  Feed,
);

const { link, links, items } = feed.channel;
console.log(`${link} has its feed at ${links[0].href}`);
for (const { title, published, html } of items) console.log(`${published.toISOString()} ${title}: ${html}`);

items.push({ title: 'Peas & beans', link: 'https://example.com/peas', categories: [], html: '<p>Soon.</p>' });
console.log(
  stringifyXml(feed, Feed, { indent: 2, declaration: true, namespaces: { atom: ATOM, content: CONTENT } }),
);
