// Installs the package into empty projects, from a tarball and from git, and uses it as strangers would.
// The install from git takes the last commit.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

const root = fileURLToPath(new URL('../..', import.meta.url));
const top = mkdtempSync(join(tmpdir(), 'staxkit-package-'));
const tool = (name) => join(root, 'node_modules/.bin', name);

function run(cwd, command, args, input) {
  try {
    return execFileSync(command, args, { cwd, input, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${command} ${args.join(' ')} failed:\n${error.stdout}${error.stderr}`, { cause: error });
  }
}

function checkInstall(name, source) {
  const project = join(top, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "private": true }');
  run(project, 'npm', ['install', '--prefer-offline', source]);
  assert.deepEqual(
    readdirSync(join(project, 'node_modules')).filter((entry) => !entry.startsWith('.')),
    ['entities', 'iconv-lite', 'safer-buffer', 'saxes', 'staxkit', 'xmlchars'],
  );
  cpSync(new URL('consumer', import.meta.url), project, { recursive: true });
  cpSync(join(project, 'types.mts'), join(project, 'types.cts'));

  assert.equal(run(project, process.execPath, ['use.mjs']), 'ok\n');
  const types = [
    '--noEmit',
    '--strict',
    '--target',
    'es2022',
    '--types',
    'node',
    '--typeRoots',
    join(root, 'node_modules/@types'),
  ];
  run(project, tool('tsc'), [...types, '--module', 'node16', 'types.mts', 'types.cts']);
  assert.equal(
    run(project, 'npx', ['--no', 'staxkit', 'filter', '--anonymize', 'pin'], '<pin>7351</pin>'),
    '<pin>[*****]</pin>',
  );
  console.log(`Installed from ${name}: ok`);
  return project;
}

function checkBundle(project) {
  const build = (names, platform) =>
    buildSync({
      stdin: { contents: `export { ${names} } from 'staxkit';`, resolveDir: project },
      bundle: true,
      minify: true,
      format: 'esm',
      platform,
      write: false,
      metafile: true,
    });
  const bundle = (names, platform) => build(names, platform).outputFiles[0].text;
  // Texts of the filters, the paths, the validators and the writer.
  const marks = [
    'SUBTREE REMOVED',
    'Bad path at character',
    'may hold elements only',
    'There is no open element',
  ];
  for (const platform of ['browser', 'node']) {
    const [reader, more] = ['createReader', 'createReader, prune, filterXml, dtdValidator'].map((names) =>
      bundle(names, platform),
    );
    for (const mark of marks)
      assert.deepEqual([reader.includes(mark), more.includes(mark)], [false, true], mark);
    assert(
      readFileSync(join(project, 'node_modules/saxes/saxes.js'), 'utf8').includes('weird empty close tag') &&
        !more.includes('weird empty close tag'),
    );
    const { metafile } = build('createReader, createWriter', platform);
    assert.deepEqual(
      Object.keys(metafile.inputs).filter((file) => /node_modules\/(iconv-lite|entities)\//.test(file)),
      [],
    );
    console.log(
      `A bundle of createReader for ${platform}: ${Math.round(reader.length / 1000)} KB, ${Math.round(gzipSync(reader).length / 1000)} KB gzipped`,
    );
  }
}

try {
  run(root, 'npm', ['pack', '--pack-destination', top]);
  const tarball = join(top, readdirSync(top)[0]);
  run(root, tool('publint'), ['--strict', tarball]);
  run(root, tool('attw'), [tarball]);
  console.log('publint and arethetypeswrong: ok');
  checkBundle(checkInstall('tarball', tarball));
  checkInstall('git', `git+${pathToFileURL(root).href}#${run(root, 'git', ['rev-parse', 'HEAD']).trim()}`);
} finally {
  rmSync(top, { recursive: true });
}
