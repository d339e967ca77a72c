import {
  anonymize,
  compact,
  compose,
  createFilteredReader,
  createReader,
  createWriter,
  filterForLog,
  filterXml,
  maxTextLength,
  prune,
  skipElement,
  stripComments,
  verifyFilter,
} from 'staxkit';
import { expect, test } from 'vitest';
import { escape, filterInChunks, logOfChunks } from '../support/filtering.js';
import { cut, thrownBy } from '../support/reading.js';
import { bounds } from '../../src/xml/sizes.js';
import { atRealBounds } from '../support/bounds.js';

const mask = (paths, options) => anonymize(paths, { mask: '#', ...options });

function filtered(xml, filter, options) {
  verifyFilter(filter, xml, options);
  return filterXml(xml, filter, options);
}

const user = (state, inside = '') => `<user id="7"><pin>7351</pin>${inside}<state>${state}</state></user>`;
const GONE = "//user[state='gone']";

test("a test of an element's own content is waited for", () => {
  const xml = `<r>${user('gone')}${user('here')}</r>`;
  expect(filtered(xml, skipElement(GONE))).toBe(`<r>${user('here')}</r>`);
  expect(filtered(xml, prune(GONE))).toBe(
    `<r><user id="7"><!-- [SUBTREE REMOVED] --></user>${user('here')}</r>`,
  );
  expect(filtered(xml, mask(`${GONE}/@id`))).toBe(xml.replace('"7"', '"#"'));
  expect(filtered(xml, mask('/*', { except: "//user[state='here']" }))).toBe(
    `<r><user id="#"><pin>#</pin><state>#</state></user>${user('here')}</r>`,
  );
  expect(filtered('<r> <p c="1"><b/> <i/></p> <p><b/> <u/></p></r>', compact({ except: '//p[i]' }))).toBe(
    '<r><p c="1"><b/> <i/></p><p><b/><u/></p></r>',
  );
});

test('nothing that is held is shown if the input breaks off or is malformed', () => {
  const xml = `<r>${user('here')}</r>`;
  const leftOfRoot = /^<r>(?!.*>73).*MALFORMED XML.*<\/r>$/;
  for (const filter of [mask(GONE), prune(GONE), skipElement(GONE)]) {
    for (let length = 0; length < xml.indexOf('</r>'); length++)
      expect(logOfChunks(cut(xml.slice(0, length), [5]), filter).text).toMatch(
        length < 3 ? /^<!--.*-->$/ : leftOfRoot,
      );
    for (const fault of ['</x>', '<a></b>', '<p:a/>', '&nowhere;', '<a k="1" k="2"/>'])
      expect(filterForLog(`<r>${user('here', fault)}</r>`, filter, { lenient: false }).text).toMatch(
        leftOfRoot,
      );
  }
});

test(
  'past 1 MiB anonymize and prune hide the element, and up to there they do not',
  atRealBounds(() => {
    const withPadding = (count) => `<r>${user('here', '<a>1</a>'.repeat(count))}</r>`;
    const [small, large] = [withPadding(120_000), withPadding(140_000)];
    for (const filter of [mask(GONE), prune(GONE)]) {
      expect(filterXml(small, filter) === small).toBe(true);
      expect(filterXml(large, filter)).not.toContain('7351');
      expect(filterInChunks(cut(large, [9000]), filter)).not.toContain('7351');
    }
    expect(filterXml(large, skipElement(GONE)) === large).toBe(true);
    expect(filterXml(large, mask('/*', { except: "//user[state='here']" }))).not.toContain('7351');
  }),
);

test('skipElement throws past limits.maxTextLength, however the input is cut', () => {
  const xml = `<r>${user('here', '<a/>'.repeat(100))}</r>`;
  const options = { limits: { maxTextLength: 200 } };
  expect(thrownBy(() => filterXml(xml, skipElement(GONE), options))).toMatchObject({
    code: 'text-limit',
    line: 1,
  });
  expect(thrownBy(() => filterInChunks(cut(xml, [7]), skipElement(GONE), options)).code).toBe('text-limit');
});

test(
  'elements that wait inside one another are bounded',
  atRealBounds(() => {
    const nested = (depth) => `${'<e>'.repeat(depth)}7351${'</e>'.repeat(depth)}`;
    expect(filterXml(nested(100), mask('//e[k]'))).toBe(nested(100));
    expect(filterXml(nested(5000), mask('//e[k]'))).not.toContain('7351');
    expect(thrownBy(() => filterXml(nested(5000), skipElement('//e[k]'))).code).toBe('depth-limit');
    expect(filterXml(nested(5000), mask('/e[.//e[.//e[k]]]'))).not.toContain('7351');
  }),
);

test('a rule does not wait for what comes after its element', () => {
  const rule = mask('//item[price>100 and not(@gift)]/note');
  expect(filtered('<item><note>a</note><price>5</price><note>b</note></item>', rule)).toBe(
    '<item><note>#</note><price>5</price><note>b</note></item>',
  );
  expect(filtered('<item gift=""><note>a</note></item>', rule)).toContain('>a<');
  expect(filtered('<s><pay>1</pay><x/></s>', mask('/s[nickname]/pay'))).toContain('#');
  expect(filtered('<s> <pay>1</pay>x</s>', mask("/s[text()='x']/pay"))).toContain('#');
  const cards = (type) => `<order><card type="${type}"><n>1</n></card></order>`;
  expect(filtered(cards('visa'), mask("//order[card/@type='visa']//n"))).toContain('#');
  const both = '<order><card type="amex"/><card type="visa">7351<n/></card></order>';
  expect(filtered(both, mask("//order[card/@type='visa']/card[n]"))).not.toContain('7351');
  expect(filtered(cards('amex'), mask("//order[card/@type='visa']//n"))).toBe(cards('amex'));
});

const plist = (...values) =>
  `<dict>\n<key>User</key><string>${values[0]}</string>\n<key>Password</key>\n<string>${values[1]}</string><key>Host</key><string>${values[2]}</string></dict>`;

test('the value after a key is masked, and no other', () => {
  const rule = mask("//key[.='Password']/following-sibling::*[1]");
  expect(filtered(plist('al', '7351', 'h'), rule)).toBe(plist('al', '#', 'h'));
  expect(filtered(`<a>${escape(plist('al', '7351', 'h'))}</a>`, rule)).toBe(
    filterXml(`<a>${escape(plist('al', '7351', 'h'))}</a>`, mask('//string[2]')),
  );
});

test.each([
  "//dict[key='User']/string",
  "//dict[starts-with(key,'Us')]/string",
  "//key[.='User']/following-sibling::*[1]",
])('the exception %s goes by the latest key', (except) => {
  expect(filtered(plist('al', '7351', 'h'), mask('//string', { except }))).toBe(plist('al', '#', '#'));
});

test('an exception lifts nothing while its test is open', () => {
  for (const except of ['/e[not(secret)]/v', "/e[k!='pin']/v", "/e[not(k='pin')]/v", "/e[contains(.,'7')]/v"])
    expect(filtered('<e><v>7351</v><k>city</k></e>', mask('//v', { except }))).toBe(
      '<e><v>#</v><k>city</k></e>',
    );
});

test('content that cannot be known counts as a match', () => {
  const after = (first, path) => compose(first, stripComments(), mask(path));
  const [xml, masked] = ['<e><v>7351</v><k>pin</k></e>', '<e><v>#</v><k>#</k></e>'];
  for (const path of ["//e[contains(k,'pin')]", "//e[k!='[*****]']", '//e[k>0]'])
    expect(filterXml(xml, after(anonymize('//k'), path))).toBe(masked);
  expect(filterXml(xml, after(maxTextLength(2), "//e[ends-with(k,'n')]"))).toBe(masked);
  expect(filterXml('<!DOCTYPE e SYSTEM "x"><e><v>7351</v>&k;</e>', mask('//e[k]'))).toBe(
    '<!DOCTYPE e SYSTEM "x"><e><v>#</v>#</e>',
  );
  expect(filterXml(`<e>${escape('<k>pin</k><v>7351</v>')}</e>`, mask("//e[k='pin']"))).toBe('<e>#</e>');
});

test('wildcards and tests reach into inner XML', () => {
  const inner = (value) =>
    `<r><![CDATA[<l newToken="${value}"><oldPassword2>${value}</oldPassword2>${user(value)}</l>]]></r>`;
  const rules = mask(['//*password*', '//@*Token', "//state[.='gone']"], { ignoreCase: true });
  expect(filtered(inner('gone'), rules)).toBe(inner('#'));
  const entry = (key, value) => `<e><k>${key}</k><v>${escape(`<pin>${value}</pin>`)}</v></e>`;
  const xml = (value) => `<r>${entry('city', 1)}${entry('login', value)}</r>`;
  expect(filterXml(xml(7351), mask("//e[k='login']/v/pin")).replaceAll('&gt;', '>')).toBe(xml('#'));
});

test('a name with a lost byte may be any that a wildcard stands for', () => {
  const xml = '<r><pa\ufffdword>7351</pa\ufffdword></r>';
  expect(filterForLog(xml, mask('//*paßw*')).text).toContain('word>#</');
});

test('text() is the text of the element itself', () => {
  const xml = '<r><a>1<b>2</b>3<!--c-->4</a>5</r>';
  expect(filtered(xml, mask('//a/text()'))).toBe('<r><a>#<b>2</b>#<!--c-->#</a>5</r>');
  expect(filtered(xml, mask('//a', { except: '//a/text()' }))).toBe('<r><a>1<b>#</b>3<!--#-->4</a>5</r>');
  expect(filterXml('1<a>2</a>', mask('//text()'), { mode: 'fragment' })).toBe('#<a>#</a>');
});

test('a rule that first meets a reader after the key, or on the element, still masks', () => {
  for (const [path, events] of [
    ["//k[.='pin']/following-sibling::*[1]", 5],
    ["//v[.='7351']", 6],
    ["//v[.='7351']/text()", 6],
  ]) {
    const reader = createReader('<e><k>pin</k><v>7351</v></e>');
    const writer = createWriter();
    for (let count = 0; count < events; count++) {
      reader.next();
      writer.copyEventFromReader(reader);
    }
    mask(path).filter(reader, writer);
    expect(writer.toString()).toBe('<e><k>pin</k><v>#</v></e>');
  }
});

test.each([
  ["//e[*='pin']/value", '<e><id>1</id><value>⟦7351⟧</value><key>pin</key></e>'],
  ["//e[m/key='pin']/value", '<e><m/><value>⟦7351⟧</value><m><key>pin</key></m></e>'],
  ["//e[m/key='pin']/value", '<e><m><key>id</key></m><value>1</value></e>'],
  ["//c[mail='b']/*", '<c><mail>⟦a⟧</mail><mail>⟦b⟧</mail></c>'],
])('the test in %s is open until the value that it tests has come: %s', (path, marked) => {
  expect(filtered(marked.replace(/[⟦⟧]/g, ''), mask(path))).toBe(marked.replace(/⟦.*?⟧/g, '#'));
});

function skipped(xml, path, options) {
  const warnings = [];
  const onWarning = ({ code, column }) => void (code === 'dropped-in-doubt' && warnings.push(column));
  verifyFilter(skipElement(path), xml, options);
  return [filterXml(xml, skipElement(path), { ...options, onWarning }), warnings];
}

test.each([
  ["//item[contains(d,'sponsored')]", '<d><![CDATA[one&nbsp;two]]></d>'],
  ["//item[title='spam']", '<title>Tom &amp;amp; Jerry</title>'],
  ["//item[a/@k='spam']", '<a k="one&amp;nbsp;two"/>'],
])('text that only looks like a reference leaves %s in no doubt', (path, content) => {
  const xml = `<r><item>${content}</item></r>`;
  for (const lenient of [false, true]) expect(skipped(xml, path, { lenient })).toEqual([xml, []]);
});

test('a drop in doubt warns with the place of its element, and a sure one does not', () => {
  const xml = '<r><i><t>spam</t></i><i><t>caf&eacute;</t></i><i><t>ham</t></i></r>';
  expect(skipped(xml, "//i[t='spam']", { lenient: true })).toEqual(['<r><i><t>ham</t></i></r>', [22]]);
});

test('an element that is too large to wait for is hidden, and its neighbours are not', () => {
  const [padding, masked] = ['1', '#'].map((value) => `<a>${value}</a>`.repeat(bounds.testedElement / 7));
  const output = filterInChunks(
    cut(`<r>${user('a')}${user('b', padding)}${user('c')}</r>`, [9000]),
    mask(GONE),
  );
  expect(output === `<r>${user('a')}${user('#', masked).replace('7351', '#')}${user('c')}</r>`).toBe(true);
});

test('an element that was waited for leaves its result to no other', () => {
  const all = createFilteredReader(createReader('<r><e></e><e><k/>7351</e><e>1</e></r>'), () => true);
  const writer = createWriter();
  mask('//e[k]').filter(all, writer);
  expect(writer.toString()).toBe('<r><e></e><e><k/>#</e><e>1</e></r>');
});
