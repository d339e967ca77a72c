// The attributes of a start tag: Element Locally Valid (Complex Type), clauses 3 to 5 (part 1, 3.4.4).
import { XMLNS_NAMESPACE, XSI_NAMESPACE } from '../../../xml/namespaces.js';
import { type AttributeUse, expandedName, type Schema } from '../components/model.js';
import { allows, Process } from '../components/wildcard.js';
import { ANY_SIMPLE_TYPE, BUILT_IN_TYPES, listOf } from '../datatypes/built-in.js';
import type { SimpleType } from '../datatypes/simple-type.js';
import type { Frame } from './frames.js';
import type { Keys } from './keys.js';
import type { Problems } from './problems.js';
import type { StartTag } from './start-tag.js';
import type { ValueChecks } from './value-checks.js';

const URI = BUILT_IN_TYPES.get('anyURI')!;
/** Every element may have these (3.2.7). */
const XSI_TYPES = new Map([
  ['type', BUILT_IN_TYPES.get('QName')!],
  ['nil', BUILT_IN_TYPES.get('boolean')!],
  ['schemaLocation', listOf(URI)],
  ['noNamespaceSchemaLocation', URI],
]);

export class AttributeChecks {
  /** Whether the tag's type, or a wildcard on it, has an attribute that is an ID. */
  private hasId: boolean = false;

  constructor(
    private readonly schema: Schema,
    private readonly tag: StartTag,
    private readonly values: ValueChecks,
    private readonly keys: Keys,
    private readonly problems: Problems,
  ) {}

  check(frame: Frame): void {
    const { tag, keys } = this;
    const { token } = tag;
    const { type } = frame;
    let required = 0;
    this.hasId = type.hasId;
    for (let index = 0, count = token.attributeCount(); index < count; index++) {
      const written = token.attributeName(index);
      const namespace = tag.attributeNamespace(written);
      const name = tag.localName(written);
      let plan = type.attributes.get(name);
      while (plan !== undefined && plan.use.declaration.namespace !== namespace) plan = plan.other;
      if (plan === undefined) this.undeclared(frame, index, namespace, name);
      else {
        const { use } = plan;
        if (use.required) required++;
        if (plan.checked || keys.active) this.value(index, namespace, name, use.declaration.type, use.value);
      }
    }
    if (required < type.required.length) {
      for (const { declaration } of type.required.filter((use) => this.lacks(use)))
        this.problems.add(frame, `lacks the attribute "${declaration.name}"`);
    }
    if (keys.active || !type.mayBeBare) for (const use of type.defaults) this.applyDefault(use);
  }

  private undeclared(frame: Frame, index: number, namespace: string, name: string): void {
    if (namespace === XMLNS_NAMESPACE) return;
    const builtIn = namespace === XSI_NAMESPACE ? XSI_TYPES.get(name) : undefined;
    if (builtIn !== undefined) return this.value(index, namespace, name, builtIn, undefined);
    const { wildcard } = frame.type;
    if (wildcard === undefined || !allows(wildcard, namespace))
      return this.fault(frame, index, 'is not allowed');
    if (wildcard.process === Process.Skip) return;
    const declaration = this.schema.attributes.get(expandedName(namespace, name));
    if (declaration === undefined) {
      if (wildcard.process === Process.Strict) this.fault(frame, index, 'is not declared in the schema');
      else if (this.keys.active) this.value(index, namespace, name, ANY_SIMPLE_TYPE, undefined);
      return;
    }
    if (declaration.type.role === 'ID') {
      if (this.hasId) this.fault(frame, index, 'is an ID, and the element has one already');
      this.hasId = true;
    }
    this.value(index, namespace, name, declaration.type, declaration.value);
  }

  private value(
    index: number,
    namespace: string,
    name: string,
    type: SimpleType,
    constraint: AttributeUse['value'],
  ): void {
    const { token, scope } = this.tag;
    const text = token.attributeValue(index);
    const valid = this.values.check(type, text, scope, constraint, token.attributeName(index).text, 0);
    if (this.keys.active) this.keys.attribute(namespace, name, valid ? type : undefined, text, scope);
  }

  /** A default counts as a key or a reference, although the reader does not give it. */
  private applyDefault(use: AttributeUse): void {
    const { namespace, name, type } = use.declaration;
    const { text, scope } = use.value!;
    if (!(type.hasRole || this.keys.active) || !this.lacks(use)) return;
    if (type.hasRole) this.values.check(type, text, scope, undefined, name, 0);
    if (this.keys.active) this.keys.attribute(namespace, name, type, text, scope);
  }

  private lacks({ declaration }: AttributeUse): boolean {
    return this.tag.indexOf(declaration.namespace, declaration.name) < 0;
  }

  private fault(frame: Frame, index: number, fault: string): void {
    this.problems.add(frame, fault, [], this.tag.token.attributeName(index).text);
  }
}
