// Writes api-report.md from the built types, or with --check compares the two.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const root = new URL('..', import.meta.url);
const reportFile = new URL('api-report.md', root);
const { exports } = JSON.parse(readFileSync(new URL('package.json', root)));
const entries = Object.entries(exports)
  .filter(([, target]) => typeof target === 'object')
  .map(([path, target]) => [`staxkit${path.slice(1)}`, fileURLToPath(new URL(target.default.types, root))]);

const program = ts.createProgram(
  entries.map(([, file]) => file),
  { module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022 },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
const byName = (a, b) => (a.name < b.name ? -1 : 1);
const isOurs = (node) =>
  node.getSourceFile().fileName.includes('/dist/') &&
  !program.isSourceFileFromExternalLibrary(node.getSourceFile());
const exportsOf = (file) =>
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))).sort(byName);

const listed = new Set();
/** Types that are not exported, but that exported ones are made of. */
const reached = new Set();
const undocumented = [];

function print(symbol) {
  const visit = (node) => {
    const found = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const [declaration] = (found && resolved(found).declarations) || [];
    if (
      declaration !== undefined &&
      isOurs(declaration) &&
      (ts.isSourceFile(declaration.parent) || ts.isVariableDeclaration(declaration))
    )
      reached.add(resolved(found));
    ts.forEachChild(node, visit);
  };
  if (symbol.name === 'ErrorCode') return 'type ErrorCode = string; // one of the error codes below';
  symbol.declarations.forEach(visit);
  return symbol.declarations
    .map((node) =>
      printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/^declare /, ''),
    )
    .join('\n');
}

const section = (title, lines) => `## ${title}\n\n\`\`\`ts\n${lines.join('\n')}\n\`\`\`\n`;
const sections = entries.map(([name, file]) =>
  section(
    name,
    exportsOf(file).map((exported) => {
      const symbol = resolved(exported);
      if (symbol.getDocumentationComment(checker).length === 0)
        undocumented.push(`${name}: ${exported.name} has no doc comment`);
      if (listed.has(symbol)) return `export { ${exported.name} }; // as above`;
      listed.add(symbol);
      return print(symbol);
    }),
  ),
);

const inner = [];
for (const symbol of reached) if (!listed.has(symbol)) inner.push({ name: symbol.name, text: print(symbol) });
sections.push(
  section(
    'Parts of the above that are not exported',
    inner.sort(byName).map(({ text }) => text),
  ),
);

const errorCode = resolved(exportsOf(entries[0][1]).find(({ name }) => name === 'ErrorCode'));
const codes = checker.getDeclaredTypeOfSymbol(errorCode).types.map(({ value }) => `- \`${value}\``);
const report = `# Public API\n\nMade by \`npm run api\` from the build. Whatever is listed here keeps working in every later release.\n\n${sections.join('\n')}\n## Error codes\n\n${codes.sort().join('\n')}\n`;

const problems = [...undocumented];
if (!process.argv.includes('--check')) writeFileSync(reportFile, report);
else if (readFileSync(reportFile, 'utf8') !== report)
  problems.push('The public API differs from api-report.md. If that is meant, run "npm run api".');
for (const problem of problems) console.error(problem);
process.exitCode = problems.length === 0 ? 0 : 1;
