import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { CLI, staxkit as run, success } from '../support/command.js';

const cwd = mkdtempSync(join(tmpdir(), 'staxkit-'));
afterAll(() => rmSync(cwd, { recursive: true }));

function staxkit(args, input = '', files = {}) {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  return run(args, input, cwd);
}

test('--help and --version', () => {
  expect(staxkit(['--version'])).toEqual(success(`${JSON.parse(readFileSync('package.json')).version}\n`));
  expect(staxkit(['--help'])).toEqual(success(expect.stringContaining('filter')));
  expect(staxkit(['filter', '--help'])).toEqual(success(expect.stringContaining('--anonymize PATH')));
});

test.each([
  [[], 'Usage'],
  [['fliter'], 'did you mean "filter"'],
  [['filter', '--anonymise', 'a'], 'did you mean "--anonymize"'],
  [['filter', '--anonymize'], 'argument missing'],
  [['filter', '--anonymize', '/a['], 'Bad path at character 4'],
  [['filter', '--max-text', 'ten'], 'whole number'],
  [['filter', '--config', 'a', '--config', 'b'], 'only once'],
  [['filter', '--encoding', 'nonesuch'], 'not supported'],
  [['filter', 'missing.xml'], 'missing.xml: no such file'],
  [['check', '.'], '.: illegal operation on a directory'],
])('%j exits with 2', (args, message) => {
  expect(staxkit(args, '<a/>')).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

describe('filter', () => {
  test('streams standard input through the rules', () => {
    const args = [
      'filter',
      '--anonymize',
      '//a',
      '--anonymize',
      '@k',
      '--prune',
      'b',
      '--skip',
      'c',
      '--max-text',
      '1',
      '--max-cdata',
      '0',
    ];
    expect(staxkit(args, '<r k="1"><a>2</a><b>3</b><c/>45<![CDATA[6]]></r>')).toEqual(
      success(
        '<r k="[*****]"><a>[*****]</a><b><!-- [SUBTREE REMOVED] --></b>4...[TRUNCATED BY 1]<![CDATA[...[TRUNCATED BY 1]]]></r>',
      ),
    );
  });

  test('reports a bad file by line and column, and goes on with the next', () => {
    expect(
      staxkit(['filter', '--anonymize', 'a', 'bad\n.xml', 'good.xml'], '', {
        'bad\n.xml': '<r>\n<a>7351&</a></r>',
        'good.xml': '<r/>',
      }),
    ).toEqual({
      status: 1,
      stdout: '<r>\n<a>\n<r/>\n',
      stderr: expect.stringMatching(/^bad\\u000a\.xml:2:8: .*--lenient allows it\n$/),
    });
  });

  test('--lenient warns, and --encoding decodes', () => {
    expect(
      staxkit(
        ['filter', '--skip', 'b', '--lenient', '--encoding', 'latin1'],
        Buffer.from('<a>\xe9 & &</a>', 'latin1'),
      ),
    ).toEqual(success('<a>é &amp; &amp;</a>', expect.stringMatching(/^<stdin>:1:6: warning: .*\n$/)));
  });

  test('flags add to a config file, in any Unicode encoding, and --stats shows a dead rule', () => {
    for (const encoding of ['utf8', 'utf16le']) {
      const files = { 'rules.json': Buffer.from('\ufeff{"anonymize": "//a", "mask": "#"}', encoding) };
      expect(
        staxkit(
          ['filter', '--config', 'rules.json', '--anonymize', '//dead', '--mask-pattern', 'x', '--stats'],
          '<r><a>1</a><a>2</a>x</r>',
          files,
        ),
      ).toEqual(
        success(
          '<r><a>#</a><a>#</a>#</r>',
          '       2  anonymize //a\n       0  anonymize //dead\n       1  maskPattern x\n',
        ),
      );
    }
  });

  test.each([
    ['{"anonymise": "a"}', 'did you mean "anonymize"'],
    ['{"anonymize": "a", "anonymize": "b"}', 'given twice'],
    ['{"anonymize": ', 'JSON'],
  ])('the config %s is refused', (json, message) => {
    expect(staxkit(['filter', '--config', 'bad.json'], '<a/>', { 'bad.json': json })).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(`bad.json: .*${message}`),
    });
  });

  test.each([
    ['--anonymize /r --except b --mask #', '<r>1<b>2</b></r>', '<r>#<b>2</b></r>'],
    ['--skip n:A --namespace n=u --ignore-case', '<r><a/><a xmlns="u"/></r>', '<r><a/></r>'],
    ['--anonymize a --no-inner-xml', '<r>&lt;a>1&lt;/a></r>', '<r>&lt;a>1&lt;/a></r>'],
    [
      '--max-attribute 0 --max-comment 0',
      '<r k="1"><!--22--></r>',
      '<r k="...[TRUNCATED BY 1]"><!--...[TRUNCATED BY 2]--></r>',
    ],
    ['--max-document 24 --no-close', `<r>${'x'.repeat(30)}</r>`, '<r>x<!-- [TRUNCATED] -->'],
    [
      '--strip-comments --strip-declaration --compact',
      '<?xml version="1.0"?><r>\n<!--c--><a/></r>',
      '<r><a/></r>',
    ],
    ['--indent tab --newline crlf', '<r><a/></r>', '<r>\r\n\t<a/>\r\n</r>'],
    [
      '--soap-header --skip a',
      '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Header><a/></Header><Body><a/>',
      '<Envelope xmlns="http://www.w3.org/2003/05/soap-envelope"><Header></Header><Body><a/>',
    ],
    ['--mode fragment --skip /a', '<a/><b/>', '<b/>'],
  ])('%s', (flags, input, output) => {
    expect(staxkit(['filter', ...flags.split(' ')], input)).toEqual(success(output));
  });

  test('a closed pipe ends it quietly', () => {
    writeFileSync(join(cwd, 'long.xml'), `<r>${'<a/>'.repeat(1e6)}</r>`);
    const { stdout, stderr } = spawnSync(
      'sh',
      ['-c', '("$0" "$1" filter --skip b long.xml; echo $? >&2) | head -c 3', process.execPath, CLI],
      { cwd, encoding: 'utf8' },
    );
    expect([stdout, stderr]).toEqual(['<r>', '0\n']);
  });
});

test('format indents or compacts, and ends the line', () => {
  expect(staxkit(['format'], '<r><a/></r>')).toEqual(success('<r>\n  <a/>\n</r>\n'));
  expect(staxkit(['format', '--compact'], '<r>\n  <a/>\n</r>\n')).toEqual(success('<r><a/></r>\n'));
});

describe('check', () => {
  const files = {
    'r.dtd': '<!ELEMENT r (a)><!ELEMENT a EMPTY>',
    'valid.xml': '<!DOCTYPE r SYSTEM "r.dtd"><r><a/></r>',
    'invalid.xml': '<!DOCTYPE r SYSTEM "r.dtd">\n<r><a k=""/><a/></r>',
  };

  test('is silent about what is well-formed', () => {
    expect(staxkit(['check', 'valid.xml', 'invalid.xml'], '', files)).toEqual(success(''));
    expect(staxkit(['check'], '<a>')).toEqual({
      status: 1,
      stdout: '',
      stderr: '<stdin>:1:4: The input ends before the root element is closed\n',
    });
  });

  test("--valid reads the DTD from the document's folder, and lists every problem", () => {
    const { status, stderr } = staxkit(['check', '--valid', 'valid.xml', 'invalid.xml'], '', files);
    expect([status, stderr.match(/^\S+/gm)]).toEqual([1, ['invalid.xml:2:4:', 'invalid.xml:2:13:']]);
  });

  test('--dtd gives the DTD', () => {
    expect([
      staxkit(['check', '--dtd', 'r.dtd'], '<r><a/></r>', files).status,
      staxkit(['check', '--dtd', 'r.dtd'], '<r/>').status,
    ]).toEqual([0, 1]);
  });
});

describe('filter says what it does not hide', () => {
  test.each([[[]], [['--config', 'empty.json']], [['--config', 'lists.json']], [['--mask', '#']]])(
    'it warns if %j gives no rule',
    (flags) => {
      const files = { 'empty.json': '{}', 'lists.json': '{"prune": [], "compact": false}' };
      expect(staxkit(['filter', ...flags], '<a/>', files)).toEqual(
        success('<a/>', 'staxkit: warning: no rule is given, so nothing is hidden\n'),
      );
    },
  );

  test('it warns of an except whose prefix is not bound', () => {
    expect(
      staxkit('filter --anonymize /* --except //aa:id --namespace a=u'.split(' '), '<id>1</id>'),
    ).toEqual(success('<id>[*****]</id>', expect.stringMatching(/warning: except \/\/aa:id lifts nothing/)));
  });

  test('--stats counts what was changed', () => {
    const flags = '--anonymize /* --anonymize //pin --anonymize //id --anonymize //e --prune //e';
    const { stdout, stderr } = staxkit(
      `filter ${flags} --except //user/* --except //id --stats`.split(' '),
      '<r><user><n>al</n><id>1</id><pin>7351</pin><e/></user></r>',
    );
    expect(stdout).toBe('<r><user><n>al</n><id>1</id><pin>[*****]</pin><e/></user></r>');
    expect(stderr.match(/\d+.*(anonymize|prune).*/g)).toEqual([
      '1  anonymize /*',
      '1  anonymize //pin',
      '0  anonymize //id',
      '0  anonymize //e',
      '0  prune //e',
    ]);
  });

  test('--attributes and --inner-xml hide more', () => {
    expect(
      staxkit('filter --prune c --attributes --skip p --inner-xml'.split(' '), '<r><c n="1"/>x&lt;p/></r>'),
    ).toEqual(success('<r><c n="[*****]"/>x</r>'));
  });
});

test('a missing file is reported before anything is printed', () => {
  const files = { 'f.xml': '<pin>7351</pin>', 'broken.xml': '<a>' };
  for (const line of ['filter --anonymize //id f.xml nonesuch', 'format f.xml nonesuch', 'events f.xml .'])
    expect(staxkit(line.split(' '), '', files)).toMatchObject({ status: 2, stdout: '' });
  expect(staxkit(['check', 'broken.xml', 'nonesuch']).stderr).toMatch(/^staxkit: nonesuch.*\nbroken.xml:1/);
});

test('a closed pipe does not hide that the XML is bad', () => {
  const many = `<!DOCTYPE r [<!ELEMENT r ANY>]><r>${'<a/>'.repeat(5000)}</r>`;
  writeFileSync(join(cwd, 'many.xml'), many);
  writeFileSync(join(cwd, 'open.xml'), '<a>');
  writeFileSync(join(cwd, 'wide.xml'), `<r>${'<a/>'.repeat(1e5)}</r>`);
  for (const line of ['check --valid many.xml', 'format open.xml wide.xml']) {
    const script = `("$0" "$1" ${line} 2>&1; echo $? >&2) | head -1`;
    expect(spawnSync('sh', ['-c', script, process.execPath, CLI], { cwd, encoding: 'utf8' }).stderr).toBe(
      '1\n',
    );
  }
});

describe.each(['filter --skip x', 'format', 'select /r', 'events', 'split --at /r --out parts --overwrite'])(
  '%s',
  (line) => {
    test('takes --entities', () => {
      const files = {
        'city.dtd': '<!ENTITY u "ü">',
        'city.xml': '<!DOCTYPE r SYSTEM "city.dtd"><r k="Z&u;rich"/>',
      };
      const { status, stdout, stderr } = staxkit(
        [...line.split(' '), '--entities', '.', 'city.xml'],
        '',
        files,
      );
      const output = line.startsWith('split')
        ? readFileSync(join(cwd, 'parts/city-000001.xml'), 'utf8')
        : stdout;
      expect([status, stderr]).toEqual([0, '']);
      expect(output).toMatch(/^(format|filter)/.test(line) ? /Z&u;rich/ : /Zürich/);
    });

    test('takes --html-entities, and without it warns of a reference that it keeps', () => {
      const run = (...flags) =>
        staxkit([...line.split(' '), ...flags], '<!DOCTYPE r SYSTEM "r.dtd"><r>Z&uuml;rich</r>');
      expect(run().stderr).toMatch(/^<stdin>:1:32: warning: .* --entities DIR/);
      const overwrite = line.startsWith('split') ? ['--overwrite'] : [];
      expect(run('--html-entities', ...overwrite)).toMatchObject({ status: 0, stderr: '' });
    });

    test("prints the reader's warnings", () => {
      expect(staxkit([...line.split(' '), '--lenient'], '<r>&</r>').stderr).toMatch(
        /^<stdin>:1:4: warning: /,
      );
    });
  },
);
