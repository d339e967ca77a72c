import type { Cursor, Token } from '../../../reader/wall.js';
import type { Name } from '../../../xml/name.js';
import { ROOT_SCOPE, Scope, XMLNS_NAMESPACE } from '../../../xml/namespaces.js';

/** Stands for the namespace of a prefix that a lenient reader has let pass. No schema can have it. */
const UNBOUND = '\0';

/** The names on a reader's start tag. XML Schema needs their namespaces, even if the reader does not resolve them. */
export class StartTag {
  namespace: string = '';
  name: string = '';
  scope: Scope = ROOT_SCOPE;
  readonly token: Token;
  /** For a reader that does not resolve namespaces, the scope at each depth. */
  private readonly scopes: Scope[] | undefined;

  constructor(private readonly reader: Cursor) {
    this.token = reader.token;
    this.scopes = reader.settings.namespaces ? undefined : [];
  }

  /** Call it on every start tag. */
  read(): void {
    const { token, scopes } = this;
    const name = token.name();
    if (scopes !== undefined) return this.resolve(name, scopes);
    this.name = name.localName;
    this.namespace = name.prefix.resolve((this.scope = token.scope)) ?? UNBOUND;
  }

  attributeNamespace(name: Name): string {
    if (this.scopes === undefined) return name.prefixed ? (name.prefix.resolve(this.scope) ?? UNBOUND) : '';
    if (name.text === 'xmlns') return XMLNS_NAMESPACE;
    return name.text.includes(':') ? this.namespaceOf(name) : '';
  }

  localName(name: Name): string {
    return this.scopes === undefined ? name.localName : name.text.slice(name.text.indexOf(':') + 1);
  }

  /** -1 if there is no such attribute. */
  indexOf(namespace: string, localName: string): number {
    const { token } = this;
    for (let index = token.attributeCount() - 1; index >= 0; index--) {
      const name = token.attributeName(index);
      if (this.localName(name) === localName && this.attributeNamespace(name) === namespace) return index;
    }
    return -1;
  }

  private resolve(name: Name, scopes: Scope[]): void {
    const { token } = this;
    const { depth } = this.reader;
    let scope = scopes[depth - 1] ?? ROOT_SCOPE;
    for (let index = 0; index < token.attributeCount(); index++) {
      const declared = /^xmlns(?::(.*))?$/.exec(token.attributeName(index).text);
      if (declared !== null) scope = new Scope(declared[1] ?? '', token.attributeValue(index), scope);
    }
    this.scope = scopes[depth] = scope;
    this.name = this.localName(name);
    this.namespace = this.namespaceOf(name);
  }

  private namespaceOf({ text }: Name): string {
    return this.scope.getNamespaceURI(text.slice(0, Math.max(text.indexOf(':'), 0))) ?? UNBOUND;
  }
}
