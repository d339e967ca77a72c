// The stages that pipelines are made of. Each is built from the version of the package that it is given.
const [START, END, INSTRUCTION, TEXT, COMMENT, CDATA] = [1, 2, 3, 4, 5, 12];

/** A user's function that copies each event unless `handle` returns true for it. */
const own = (handle) => () => (reader, writer) => {
  for (const type of reader) if (handle(type, reader, writer) !== true) writer.copyEventFromReader(reader);
};
const inside = (reader) => reader.getDepth() > 1;
const named = (reader, name) => reader.hasName() && inside(reader) && reader.getLocalName() === name;
const called = (build) => (s) => {
  const inner = build(s);
  return (reader, writer) => inner.filter(reader, writer);
};

/** Opens an element of its own, and leaves it to the end of the document to close it. */
const enclosing = (build) => (s) =>
  s.defineFilter(() => {
    const inner = s.compose(build(s));
    let begun = false;
    return (reader, writer) => {
      if (!begun) writer.writeStartElement('a');
      begun = true;
      inner.filter(reader, writer);
    };
  });

function failOn(text) {
  if (text.includes('xyz')) throw new TypeError('mine');
  return text.toUpperCase();
}

function describe(type, reader) {
  if (type === START) return [reader.getNamespaceURI(), reader.getAttributeCount(), reader.isEmptyElement()];
  return [type, reader.hasText() ? reader.getText() : reader.getDepth()];
}

export const STAGES = {
  copyAll: own(() => false),
  noComments: own((type) => type === COMMENT),
  noInstructions: own((type) => type === INSTRUCTION),
  unwrap: own((_, reader) => named(reader, 'b')),
  skip: own((type, reader) => type === START && named(reader, 'c') && !reader.skipElement()),
  twice: own((type, reader, writer) => void (type === TEXT && writer.copyEventFromReader(reader))),
  addAttribute: own((type, reader, writer) => {
    if (type !== START || !named(reader, 'c')) return false;
    writer.copyEventFromReader(reader);
    writer.setAttribute('n', `"${reader.getAttributeCount()}`);
    return true;
  }),
  enclose: enclosing(() => own(() => false)()),
  encloseBuiltIn: enclosing((s) => s.stripComments()),
  noEndTag: own((type, reader) => type === END && named(reader, 'b')),
  noRootEnd: own((type, reader) => type === END && reader.getDepth() === 1),
  noRoot: own((_, reader) => reader.hasName() && reader.getDepth() === 1),
  rename: own((type, reader, writer) => {
    if (type > END || !named(reader, 'a')) return false;
    if (type === START) writer.writeStartElement('n:b', 'urn:new');
    else writer.writeEndElement();
    return true;
  }),
  addDeclaration: own((type, reader, writer) => {
    if (type !== START || !named(reader, 'a')) return false;
    writer.copyEventFromReader(reader);
    writer.writeNamespace('new', 'urn:new');
    return true;
  }),
  addText: own(
    (type, reader, writer) => void (type === END && inside(reader) && writer.writeCharacters(']]')),
  ),
  addElement: own(
    (type, reader, writer) =>
      void (type === COMMENT && inside(reader) && writer.writeEmptyElement('pin', 'urn:new')),
  ),
  textAsCData: own(
    (type, reader, writer) => type === TEXT && inside(reader) && !writer.writeCData(reader.getText()),
  ),
  raw: own((type, _, writer) => void (type === CDATA && writer.writeRaw('<pin>&#55;</pin>'))),
  trees: own((type, reader, writer) => {
    if (type !== START || !named(reader, 'pin')) return false;
    if (reader.bufferElement()) writer.writeCharacters(reader.readElement().text);
    return true;
  }),
  describe: own((type, reader, writer) => {
    if (inside(reader)) writer.writeComment(encodeURIComponent(describe(type, reader)).replaceAll('-', '_'));
  }),

  anonymize: (s) => s.anonymize(['//pin', '//@k']),
  allowList: (s) => s.anonymize('/*', { except: ['//b', "//c[@k='pin']"], mask: 'é<' }),
  ownText: (s) => s.anonymize('//a/text()', { mask: '' }),
  inNamespace: (s) => s.anonymize('//n:*', { namespaces: { n: 'urn:1' }, attributes: true }),
  byChild: (s) => s.anonymize("//a[b='xyz']", { mask: (value, name) => `${name}${value.length}` }),
  byKey: (s) => s.anonymize("//a[b='xyz']/pin"),
  bySibling: (s) => s.anonymize("//key[.='Password']/following-sibling::*[1]"),
  failingMask: (s) => s.anonymize('//b', { mask: failOn }),
  prune: (s) => s.prune('//b'),
  byOwnText: (s) => s.skipElement("/*//*[.='xyz' or text()='a']"),
  headerByFunction: (s) => s.soapHeader(s.compose(s.anonymize('//pin'), STAGES.skip())),
  pruneByChild: (s) => s.prune('//a[pin]'),
  skipElement: (s) => s.skipElement('/*/*[2]'),
  skipByChild: (s) => s.skipElement("//a[b='xyz' or .//c]"),
  secrets: (s) => s.maskSecrets(),
  maxTextLength: (s) => s.maxTextLength(3),
  maxCDataLength: (s) => s.maxCDataLength(2),
  maxAttributeLength: (s) => s.maxAttributeLength(2),
  maxCommentLength: (s) => s.maxCommentLength(2),
  maxDocumentLength: (s) => s.maxDocumentLength(200),
  card: (s) => s.maskPattern(/\d{13,19}/),
  pattern: (s) => s.maskPattern(/xyz|a{2,3}/, { mask: (match) => `${match.length}>` }),
  anchored: (s) => s.maskPattern(/^a|0$|\brun\b/, { mask: '' }),
  indent: (s) => s.indent(),
  indentInner: (s) => s.indent({ innerXml: true, indent: '\t' }),
  compact: (s) => s.compact(),
  compactButProse: (s) => s.compact({ except: '//a[b]' }),
  stripComments: (s) => s.stripComments(),
  stripDeclaration: (s) => s.stripDeclaration(),
  soapHeader: (s) => s.soapHeader(s.anonymize('//pin')),
  editValue: (s) => s.editValue(['//b', '//c/@k', '//pin/text()'], (value) => `<${value}`),
  failingEdit: (s) => s.editValue('//b', failOn),
  editElement: (s) =>
    s.editElement('/*//c', (element) => element.rename('d').setAttribute('k', '2').after('x')),
  editWhole: (s) =>
    s.editElement('/*//a[b]', (element, tree) => (tree.text === '' ? element.remove() : element.unwrap()), {
      whole: true,
    }),
  calledRule: called((s) => s.anonymize('//pin')),
  calledLayout: called((s) => s.compose(s.maxTextLength(4), s.indent())),
};
