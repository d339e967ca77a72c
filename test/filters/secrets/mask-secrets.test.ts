import { readFileSync } from 'node:fs';
import {
  compose,
  filterForLog,
  filterXml,
  logFilter,
  maskSecrets,
  maxTextLength,
  verifyFilter,
} from 'staxkit';
import { expect, test } from 'vitest';
import * as names from '../../../src/filters/secrets/names.js';

const secrets = maskSecrets({ mask: '#' });
/** `⟦secret⟧` marks what has to become the mask. */
const sides = (marked) => [marked.replace(/[⟦⟧]/g, ''), marked.replace(/⟦[^]*?⟧/g, '#')];

const DOCUMENTS = [
  [
    'WS-Security',
    '<s:Security xmlns:s="urn:s"><s:UsernameToken><s:Username>al</s:Username><s:Password Type="t">⟦x⟧</s:Password></s:UsernameToken><s:BinarySecurityToken>⟦x⟧</s:BinarySecurityToken><s:TokenType>t</s:TokenType></s:Security>',
  ],
  [
    'SAML',
    '<Assertion><SignatureValue>⟦x⟧</SignatureValue><Attribute Name="urn:1" FriendlyName="accessToken"><AttributeValue>⟦x⟧</AttributeValue></Attribute><Attribute Name="mail"><AttributeValue>m</AttributeValue></Attribute></Assertion>',
  ],
  [
    'a payment gateway',
    '<r><name>shop</name><transactionKey>⟦x⟧</transactionKey><cardNumber>⟦1⟧</cardNumber><cardCode>⟦1⟧</cardCode><CVV2>⟦1⟧</CVV2><amount>5</amount></r>',
  ],
  [
    '.NET',
    '<c><add key="Stripe:ApiKey" value="⟦x⟧"/><add key="Theme" value="dark"/><add name="Db" connectionString="⟦x⟧"/><machineKey validationKey="⟦x⟧" validation="SHA1"/></c>',
  ],
  [
    'Java',
    '<c><property value="⟦x⟧" name="db.password"/><property name="pwd"><value>⟦x⟧</value></property><property name="url"><value>u</value></property><entry key="mail.pass">⟦x⟧</entry><Connector keystorePass="⟦x⟧" keystoreFile="f"/><password value="⟦x⟧"/></c>',
  ],
  [
    'pairs of elements',
    '<c><p><name>fs.s3a.secret.key</name><final>true</final><value>⟦x⟧</value></p><p><param-name>token</param-name><param-value>⟦x⟧</param-value></p><entry><string>pin</string><int>⟦1⟧</int></entry><p><name>Secret</name><price>5</price></p></c>',
  ],
  [
    'Maven',
    '<server><id>a</id><username>al</username><password>⟦x⟧</password><passphrase>⟦x⟧</passphrase></server>',
  ],
  [
    'XML-RPC',
    '<struct><member><name>PASSWORD</name><value><string>⟦x⟧</string></value></member><member><name>user</name><value>al</value></member><member><value>⟦x⟧</value><name>⟦token⟧</name></member><member><value>1</value><name>n</name></member></struct>',
  ],
  ['a plist', '<dict><key>API Key</key>\n<string>⟦x⟧</string><key>User</key><string>al</string></dict>'],
  ['inner XML', '<r>&lt;add key="pin" value="⟦x⟧"/>&lt;Password>⟦x⟧&lt;/Password></r>'],
  [
    'card numbers',
    '<r a="⟦4111111111111111⟧">paid by ⟦5555-5555-5555-4444⟧, ⟦3782 822463 10005⟧, ⟦2024 4111 1111 1111 1111⟧ or x⟦2223003122003222⟧.</r>',
  ],
  [
    'other numbers',
    '<r>4111111111111112, 1700000000004, 0.4111111111111111, 411111111111111100000, 4111 1111 1111 1112</r>',
  ],
  [
    'passwords in values',
    '<r url="jdbc:x://h?user=al&amp;password=⟦x⟧&amp;ssl=1">amqp://al:⟦x⟧@h:1/ http://h:80/a@b</r>',
  ],
];

test.each(DOCUMENTS)('the secrets of %s are masked, and no more', (_, marked) => {
  const [xml, masked] = sides(marked);
  expect(filterXml(xml, secrets).replaceAll('&gt;', '>')).toBe(masked);
  verifyFilter(secrets, xml);
});

test.each(DOCUMENTS.slice(0, 10))(
  'those of %s do not show in a log, wherever it cuts the message off',
  (_, marked) => {
    const xml = marked.replace(/⟦[^]*?⟧/g, (secret) => (secret === '⟦token⟧' ? 'token' : '99'));
    // A value before its key is a secret only once the key has come.
    const last = xml.includes('<member><value>') ? xml.indexOf('<member><value>') : xml.length;
    const tagsOf = (text) => text.match(/<\/?[\w:.-]+(?=[^<>]*>)/g) ?? [];
    const check = (message) => {
      const { text } = filterForLog(`INFO ${message}\n`, secrets, { within: 'text' });
      expect(text).not.toContain('9');
      expect(text.slice(0, 5)).toBe('INFO ');
      return text;
    };
    for (const spelled of [xml, xml.replaceAll('><', '>\nINFO <')])
      expect(tagsOf(check(spelled))).toEqual(tagsOf(spelled));
    for (let end = 0; end <= last; end++) check(xml.slice(0, end).replace(/<property value="[^>]*$/, ''));
  },
);

test('text that only looks like XML is spared, unless it may have a secret', () => {
  const xml = '<r><a>at Foo.&lt;init>(Foo.java)</a><b><![CDATA[a<br>b <a href="u">]]></b></r>';
  expect(filterXml(xml, secrets)).toBe(xml);
  expect(filterXml('<r>&lt;br>&lt;entry key="pin">7351</r>', secrets)).not.toContain('7351');
});

test('a pair is found in a fragment that has no root', () => {
  const [text, masked] = sides(
    'I <key>Password</key>\nI <string>⟦x⟧</string>\nI <key>User</key><string>al</string>',
  );
  expect(filterForLog(text, secrets, { within: 'text' }).text).toBe(masked);
});

test.each(
  'Password PASSWORD pAsSwOrD dbpassword new_password2 passwordHash passwordUpdate client-secret secretId accessToken X-Api-Key APIKEY userPIN pin_code cvv2 CVC CV2 db.pass Authorization GetTokenResult SAMLRequest'.split(
    ' ',
  ),
)('%s is a secret', (name) => {
  expect(filterXml(`<${name} ${name}="1">1</${name}>`, secrets)).toBe(`<${name} ${name}="#">#</${name}>`);
});

test.each(
  'tokenType tokentype TOKEN_TYPE passwordExpires tokenExpiresIn minPasswordLength hasPassword secretary tokenizer shipping passenger bypass passCount key publicKey author'.split(
    ' ',
  ),
)('%s is spared', (name) => {
  const xml = `<${name} ${name}="1">1</${name}>`;
  expect(filterXml(xml, secrets)).toBe(xml);
});

test('it takes exceptions and a mask function, and refuses other options', () => {
  const filter = maskSecrets({ except: '//NextToken', mask: (value, name) => `${name}:${value.length}` });
  expect(filterXml('<r><NextToken>n</NextToken><token>ab</token>4111111111111111</r>', filter)).toBe(
    '<r><NextToken>n</NextToken><token>token:2</token>:16</r>',
  );
  expect(() => maskSecrets({ exept: '//a' })).toThrow('did you mean "except"');
});

test('a cap cannot cut a card number out of its reach', () => {
  expect(filterXml('<r>4111111111111111</r>', compose(maxTextLength(12), secrets))).toBe('<r>#</r>');
});

test('as data it shares the mask, and the exceptions unless those are for anonymize', () => {
  const xml = '<r><token>1</token><pin>2</pin></r>';
  const masked = '<r><token>1</token><pin>#</pin></r>';
  expect(filterXml(xml, logFilter({ maskSecrets: true, mask: '#', except: '//token' }))).toBe(masked);
  expect(filterXml(xml, logFilter({ maskSecrets: { mask: '#', except: '//token' } }))).toBe(masked);
  expect(filterXml(xml, logFilter({ maskSecrets: true, anonymize: '/*', except: '//token' }))).not.toContain(
    '1',
  );
  expect(filterXml(xml, logFilter({ maskSecrets: false }))).toBe(xml);
  expect(() => logFilter({ maskSecrets: 'yes' })).toThrow('maskSecrets');
});

test("a user's path cannot call its tests", () => {
  expect(() => logFilter({ anonymize: '//*[is-secret(.)]' })).toThrow('is-secret()');
});

test('the manual has every word of the lists', () => {
  const manual = readFileSync('docs/secrets.md', 'utf8');
  const words = Object.values(names).filter(Array.isArray).flat();
  expect(words.filter((word) => !manual.includes(`\`${word}\``))).toEqual([]);
});

test.each([
  '<c>Server=s;Password = ⟦x⟧;User=al</c>',
  '<c>Password=⟦"a;""x"⟧;User=al</c>',
  `<c k="Password=⟦'a;x'⟧;User=al"/>`,
  '<c>Pwd=⟦{a;}};x}⟧;Uid=al</c>',
  '<c>Pwd=⟦{x;Uid=al⟧</c>',
  '<c>https://u:⟦p@x⟧@h/</c>',
  '<c>Password%3D⟦x⟧</c>',
  '<c>⟦4111+1111+1111+1111⟧</c>',
])('a secret in a value is masked to its end: %s', (marked) => {
  const [input, output] = sides(marked);
  expect(filterXml(input, secrets)).toBe(output);
});

test.each([
  '<a><!-- old: ⟦<s:Password>x</s:Password> ⟧--></a>',
  '<!--⟦<add key="ApiKey" value="x"/>⟧--><a/>',
  `<a>1<!--⟦<c keystorePass = 'x'⟧-->2</a>`,
  '<a><!--⟦<name>pin</name><value>x</value>⟧--></a>',
  '<a><!-- <b>Ask for a\r\npassword first</b> --><!-- The password is elsewhere --></a>',
])('XML that is commented out is masked if it names a secret: %s', (marked) => {
  const [input, output] = sides(marked);
  expect(filterXml(input, secrets)).toBe(output);
});

test.each([
  `<u>https://aws:⟦${'k'.repeat(300)}⟧@h/</u>`,
  `<u>Password=⟦"ab;${'k'.repeat(300)}"⟧;x=1</u>`,
  '<u>Password=⟦"ab;cut off⟧</u>',
  '<a>⟦1001 1002 1003 1004 1005 1006 1007 4111 1111 1111 1111⟧</a>',
  '<a>⟦4111 1111 1111 1111 5555 5555 5555 4444 4012 8888 8888 1881⟧</a>',
  '<r><PINcode>⟦1⟧</PINcode><OTPvalue>⟦1⟧</OTPvalue><PINGED>1</PINGED></r>',
  '<header><value>⟦7351⟧</value><name>⟦password⟧</name></header>',
  '<r><!-- ⟦<add key="Password:Main" value="7351"/> ⟧--><!-- ⟦<add key="Api Key" value="7351"/>⟧--></r>',
  '<r><!-- ⟦<add key="db/password" value="7351"/>⟧--><!-- ⟦<name> password </name><v>7351</v>⟧--></r>',
])('masks all of the secret in %s', (marked) => {
  const [input, expected] = sides(marked);
  expect(filterXml(input, secrets)).toBe(expected);
});

test('the options of other rules apply to it', () => {
  const xml = '<r xmlns:a="urn:a" xmlns:b="urn:b"><a:token>1</a:token><b:token>2</b:token></r>';
  const filter = maskSecrets({
    except: '//n:TOKEN',
    namespaces: { n: 'urn:a' },
    ignoreCase: true,
    mask: '#',
  });
  expect(filterXml(xml, filter)).toBe(xml.replace('2', '#'));
  const inner = '<r>&lt;pin>1&lt;/pin><pin>2</pin></r>';
  expect(filterXml(inner, maskSecrets({ innerXml: false, mask: '#' }))).toBe(inner.replace('2', '#'));
});
