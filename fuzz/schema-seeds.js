// A schema that uses most of XML Schema, a valid document for it, and what mutations of the two are made from.

export const SCHEMA = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:s" xmlns:s="urn:s" targetNamespace="urn:s" elementFormDefault="qualified">
<xs:element name="shop"><xs:complexType>
  <xs:sequence>
    <xs:element name="head" type="Head"/>
    <xs:element ref="item" maxOccurs="4"/>
    <xs:group ref="Orders" minOccurs="0" maxOccurs="unbounded"/>
    <xs:any namespace="##other" processContents="lax" minOccurs="0"/>
  </xs:sequence>
  <xs:attributeGroup ref="Common"/>
</xs:complexType>
  <xs:key name="skus"><xs:selector xpath="s:book|s:tool"/><xs:field xpath="@sku"/></xs:key>
  <xs:keyref name="ordered" refer="skus"><xs:selector xpath=".//s:line"/><xs:field xpath="@sku"/></xs:keyref>
</xs:element>
<xs:attributeGroup name="Common"><xs:attribute name="version" type="xs:string" fixed="1"/><xs:anyAttribute namespace="##other" processContents="skip"/></xs:attributeGroup>
<xs:complexType name="Head"><xs:all>
  <xs:element name="day" type="xs:date"/><xs:element name="open" type="xs:boolean" default="true"/><xs:element name="tags" type="Tags" minOccurs="0"/>
</xs:all></xs:complexType>
<xs:element name="item" type="Item" abstract="true"/>
<xs:element name="book" type="Book" substitutionGroup="item"/>
<xs:element name="tool" substitutionGroup="item"/>
<xs:complexType name="Item"><xs:sequence>
  <xs:element name="price" type="Price" nillable="true"/><xs:element name="note" type="Note" minOccurs="0" maxOccurs="2"/>
</xs:sequence><xs:attribute name="sku" type="Sku" use="required"/></xs:complexType>
<xs:complexType name="Book"><xs:complexContent><xs:extension base="Item">
  <xs:choice><xs:element name="pages" type="xs:unsignedByte"/><xs:element name="lasts" type="xs:duration"/></xs:choice>
</xs:extension></xs:complexContent></xs:complexType>
<xs:complexType name="Plain"><xs:complexContent><xs:restriction base="Item">
  <xs:sequence><xs:element name="price" type="Price"/></xs:sequence>
</xs:restriction></xs:complexContent></xs:complexType>
<xs:complexType name="Note" mixed="true"><xs:sequence><xs:element name="b" type="xs:token" minOccurs="0"/></xs:sequence></xs:complexType>
<xs:complexType name="Price"><xs:simpleContent><xs:extension base="Amount"><xs:attribute name="in" type="Currency" default="EUR"/></xs:extension></xs:simpleContent></xs:complexType>
<xs:group name="Orders"><xs:sequence>
  <xs:element name="at" type="xs:dateTime"/>
  <xs:element name="line" minOccurs="2" maxOccurs="3"><xs:complexType><xs:attribute name="sku" type="Sku"/><xs:attribute name="count" type="Count"/></xs:complexType></xs:element>
</xs:sequence></xs:group>
<xs:simpleType name="Amount"><xs:restriction base="xs:decimal"><xs:minInclusive value="0"/><xs:totalDigits value="5"/><xs:fractionDigits value="2"/></xs:restriction></xs:simpleType>
<xs:simpleType name="Currency"><xs:restriction base="xs:token"><xs:enumeration value="EUR"/><xs:enumeration value="SEK"/></xs:restriction></xs:simpleType>
<xs:simpleType name="Sku"><xs:restriction base="xs:string"><xs:pattern value="[A-Z]{1,2}-\\d+"/><xs:maxLength value="5"/></xs:restriction></xs:simpleType>
<xs:simpleType name="Count"><xs:union memberTypes="xs:positiveInteger Currency"/></xs:simpleType>
<xs:simpleType name="Tags"><xs:list itemType="xs:NCName"/></xs:simpleType>
</xs:schema>`;

export const INSTANCE = `<shop xmlns="urn:s" xmlns:o="urn:o" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" version="1" o:any="x">
<head><open/><day>2020-02-29</day><tags>a b</tags></head>
<book sku="A-1"><price in="SEK">12.50</price><note>a <b>c</b></note><pages>255</pages></book>
<tool sku="B-22"><price i:nil="true"/></tool>
<tool sku="AB-3" i:type="Plain"><price>0</price></tool>
<at>2020-03-01T10:00:00Z</at><line sku="A-1" count="2"/><line sku="AB-3" count="EUR"/>
<o:more><tool sku="C-4"><price>1</price></tool></o:more>
</shop>`;

export const VALUES = [
  ...[
    '',
    'x',
    'a b',
    'a:b',
    '0',
    '1',
    '-1',
    '+7',
    '255',
    '256',
    '1.5',
    '1.234',
    '123456',
    '0100.10',
    'true',
    'false',
  ],
  ...['EUR', 'eur', 'A-1', 'B-22', 'Z-9', 'AB-333', 'Item', 'Book', 'Plain', 'Note', 'P1D', 'P1S'],
  ...['2021-02-29', '2021-12-31Z', '2020-01-01T24:00:00', '2020-01-01T10:61:00'],
];

export const SCHEMA_VALUES = [
  ...VALUES,
  ...[
    'unbounded',
    '99999999999999999999',
    '#all',
    '##any',
    '##local',
    'skip',
    'required',
    'prohibited',
    'shop',
    'item',
  ],
  ...[
    'Orders',
    'Common',
    'Head',
    'Price',
    'Sku',
    'Tags',
    'Count',
    'skus',
    '.',
    './/*',
    '@*',
    'price',
    'note',
  ],
  ...'anyType anySimpleType ID IDREFS ENTITY QName NOTATION float time gDay hexBinary base64Binary anyURI'
    .split(' ')
    .map((name) => `xs:${name}`),
];

export const PATTERNS = [
  '[A-Z]{1,2}-\\d+',
  '(a|b)*a(a|b){3}',
  '[\\p{L}-[a-f]]+\\s?',
  '(\\i\\c*:)?[^\\P{IsBasicLatin}]{0,9}',
  '(a+)+|.',
];
export const PATTERN_WORDS = [
  ...'()[]{}|?*+-^\\.,aé😀',
  '{2}',
  '{0,40}',
  '{9999}',
  '-[',
  '\\p{',
  '\\w',
  '\\D',
  '(a?)',
];

/** One edit that leaves the XML well-formed: a new value, or an attribute or element that goes, moves or comes twice. */
export function editMarkup({ below, pick }, xml, values) {
  const replace = (pattern, make, text = xml) => {
    const found = pick([...text.matchAll(pattern)].slice(1).concat([undefined]));
    return found === undefined
      ? text
      : text.slice(0, found.index) + make(found[0]) + text.slice(found.index + found[0].length);
  };
  const elementAt = ({ index }) => {
    let depth = 0;
    for (const tag of xml.slice(index).matchAll(/<[^>]*>/g)) {
      depth += tag[0][1] === '/' ? -1 : tag[0].endsWith('/>') ? 0 : 1;
      if (depth === 0) return [index, index + tag.index + tag[0].length];
    }
  };
  const starts = [...xml.matchAll(/<\w/g)];
  const [from, to] = elementAt(starts[1 + below(starts.length - 1)] ?? starts[0]);
  const element = xml.slice(from, to);
  return pick([
    () => replace(/(?<=(?<!xmlns(?::\w+)?)=")[^"]*/g, () => pick(values)),
    () => replace(/(?<=>)[^<]*(?=<\/)/g, () => pick(values)),
    () => replace(/ (?!xmlns)[\w:]+="[^"]*"(?=[^<]*>)/g, () => ''),
    () => (from === 0 ? xml : xml.slice(0, from) + xml.slice(to)),
    () => (from === 0 ? xml : xml.slice(0, to) + element + xml.slice(to)),
    () => replace(/</g, () => `${element}<`),
  ])();
}
