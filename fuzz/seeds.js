// What the fuzzer starts from, and the words that it inserts.
import { readFileSync } from 'node:fs';
import { tsImport } from 'tsx/esm/api';

const { loadCases } = await tsImport('../conformance/cases.ts', import.meta.url);
const suite = loadCases()
  .filter(({ bytes, type }) => bytes.length < 4000 && type !== 'not-wf')
  .map(({ bytes }) => bytes);

export const MESSAGES = [
  readFileSync(new URL('../examples/order.xml', import.meta.url)),
  `<r xmlns="u" xmlns:p="v"><e p:k='1' k="a&amp;b"><k>pin</k><v>é語🌱 &#x41;\r\n</v></e><pin><![CDATA[]]]]><![CDATA[>]]><!--c--><?p d?></pin><e/></r>`,
  `<r><arg>&lt;a k="1">&lt;pin>1&lt;/pin>&amp;lt;pin>2&amp;lt;/pin>&lt;/a></arg><b><![CDATA[<p:pin>3</p:pin><br>]]></b><c k="&lt;pin/>">${'&lt;p>text &amp;amp; more&lt;/p> '.repeat(9)}</c></r>`,
  '<?xml version="1.1"?><a xmlns:p="u">\x85&#1;<b\u2028xmlns:p=""/><p:pin>\r\x85</p:pin></a>',
  '<!DOCTYPE r [<!ENTITY a "x<pin k=\'&b;\'>y</pin>"><!ENTITY b "&#38;#60;"><!ATTLIST e k NMTOKENS " 1  2" xmlns:p CDATA "u">]><r>1&a;2<e><p:k/></e>&b;</r>',
].map((xml) => Buffer.from(xml));

export const DOCUMENTS = [...suite, ...Array(60).fill(MESSAGES).flat()];
export const WITH_DOCTYPE = suite.filter((bytes) => bytes.includes('<!DOCTYPE'));

export const SUBSETS = [
  '<?xml encoding="UTF-8"?><!ENTITY % n "a|b"><!ENTITY % on "INCLUDE"><![%on;[<!ELEMENT r (%n;)*><![IGNORE[<![ x ]]>]]>]]><!ELEMENT a (#PCDATA|b)*><!ELEMENT b ((a,b?)+|r)>',
  '<!ENTITY % t "k (x|y) \'x\'"><!ATTLIST a %t; i ID #IMPLIED n NOTATION (p) #IMPLIED><!NOTATION p PUBLIC "p"><!ENTITY e "%t; <b/>"><!ENTITY u SYSTEM "u" NDATA p><!ENTITY x SYSTEM "x"><!ENTITY % y SYSTEM "y">%y;',
];

export const PATHS = [
  '//pin',
  '/r/*/@k',
  "//e[k='pin']/v",
  '/*//*[2][@k]',
  "//p:e[@p:k='1']//@*",
  'arg/a',
  '/Envelope/Body/*',
  '@*',
  '//*pi*/text() | //@*k',
  "//e[k/@k!='1' or not(.//v)]",
  "//k[.='pin']/following-sibling::*[1]",
  "//*[contains(normalize-space(),'73') and v>1]/@*",
];
export const PATH_WORDS = [
  '/',
  '//',
  '*',
  '@',
  '[',
  ']',
  '[1]',
  '|',
  '.',
  '(',
  ')',
  '!=',
  ' or ',
  'not(',
  'text()',
  'local-name()',
  '/following-sibling::',
  '=',
  "'",
  '"',
  ':',
  'pin',
  'e',
  ' ',
  "[k='pin']",
  '[@k]',
  '/*',
  'é',
];

export const MULTIPARTS = [
  'preamble\r\n--b\r\nContent-Type: text/xml;\r\n charset=utf-8\r\nContent-ID: <1>\r\n\r\n<a>1</a>\r\n--b \r\nContent-Type: image/png\r\n\r\n\0\r\n--\r\n--bb\r\n--b--\r\nepilogue',
  '--b\n\nx\n--b\nA: 1\n\n\n--b--',
];
export const MULTIPART_WORDS = [
  '\r\n',
  '\n',
  '\r',
  '--',
  '--b',
  '\r\n--b',
  '\r\n--b--',
  '\r\n--b\r\n',
  ':',
  ' ',
  '\r\n\r\n',
];

export const XML_WORDS = [
  ...'<>&"\'/=!?-[];:%# \t\r\n()|,*+',
  ...[
    '<a>',
    '</a>',
    '<pin>',
    '</pin>',
    '<e/>',
    '<![CDATA[',
    ']]>',
    '<!--',
    '-->',
    '<?p ',
    '?>',
    ' k="1"',
    ' p:k="2"',
    ' xmlns:p="u"',
    ' xmlns=""',
    ' xml:space="preserve"',
  ],
  ...[
    '&amp;',
    '&lt;',
    '&gt;',
    '&lt;pin>',
    '&#60;',
    '&#112;',
    '&#x10FFFF;',
    '&#0;',
    '&#13;',
    '&e;',
    '&a;',
    '&x;',
    '%n;',
    '\r\n',
    'é',
    '語',
    '🌱',
    '\ufeff',
    '\uffff',
    '\x85',
    '\u2028',
    '\0',
  ],
  ...[
    '<?xml version="1.1"?>',
    ' encoding="Shift_JIS"',
    ' encoding="latin1"',
    ' standalone="yes"',
    '<!DOCTYPE r [',
    '<!ENTITY e "&e;">',
    '<!ENTITY % n "',
    '<!ATTLIST a k CDATA "v">',
    '<![INCLUDE[',
    '#PCDATA',
    'SYSTEM "x"',
  ],
];
