import { type ErrorCode, type Location, XMLStreamError } from '../../xml/errors.js';
import type { Settings, Tolerance } from '../settings/options.js';
import { intolerable } from '../settings/tolerances.js';
import { decodeExternal, resolveUrl } from './external.js';
import { type Entity, EntitySources, type EntityText } from './model.js';

/** What a reference costs at least, so that empty entities are bounded too. */
const LEAST_COST = 20;

/** Gives the text of one document's entities, and keeps their expansion within the limits. */
export class Expansion {
  /** How much of the document lies before the reference at hand, and where that reference is. */
  inputSize: number = 0;
  locate: () => Location;
  /** Whether a tolerance has been used. */
  repaired: boolean = false;
  private spent: number = 0;
  private readonly open: Entity[] = [];

  constructor(
    readonly settings: Settings,
    readonly xml11: boolean,
    readonly standalone: boolean,
    locate: () => Location,
    private readonly sources: EntitySources = new EntitySources(),
  ) {
    this.locate = locate;
  }

  /** Undefined for an external entity that is not to be read. */
  textOf({
    value,
    publicId,
    systemId,
    base,
  }: Pick<Entity, 'value' | 'publicId' | 'systemId' | 'base'>): EntityText | undefined {
    if (value !== undefined) return { text: value, url: undefined };
    const { resolveEntity } = this.settings;
    if (resolveEntity === undefined) return undefined;
    const url = resolveUrl(systemId!, base);
    // By address, so that many entities that name one file count its size as input once.
    if (!this.sources.texts.has(url)) {
      const content = resolveEntity({ publicId, systemId: systemId!, url });
      const text = content === undefined || content === null ? undefined : this.decode(content);
      this.sources.texts.set(url, text === undefined ? undefined : { text, url });
    }
    return this.sources.texts.get(url);
  }

  decode(content: Uint8Array | ArrayBuffer | string): string {
    try {
      const text = decodeExternal(content, this.settings, this.xml11);
      this.sources.loaded += text.length;
      return text;
    } catch (error) {
      if (!(error instanceof XMLStreamError)) throw error;
      throw this.fault(error.code, `${error.reason} (in an external entity, at its line ${error.line})`);
    }
  }

  enter(entity: Entity, size: number): void {
    if (this.open.includes(entity)) throw this.fault('recursive-entity');
    if (this.open.length >= this.settings.limits.maxEntityDepth) throw this.fault('entity-depth-limit');
    this.charge(size);
    this.open.push(entity);
  }

  leave(): void {
    this.open.pop();
  }

  charge(size: number): void {
    const { maxEntityExpansion, entityExpansionThreshold } = this.settings.limits;
    this.sources.read = Math.max(this.sources.read, this.inputSize);
    this.spent += Math.max(size, LEAST_COST);
    if (
      this.spent > entityExpansionThreshold &&
      this.spent > maxEntityExpansion * (this.sources.read + this.sources.loaded)
    ) {
      throw this.fault('entity-expansion-limit');
    }
  }

  /** The scanner has warned of what stands in the document itself, so this adds no warning. */
  tolerate(tolerance: Tolerance, code: ErrorCode): void {
    if (!this.settings.tolerances.includes(tolerance)) throw intolerable(tolerance, this.locate(), code);
    this.repaired = true;
  }

  fault(code: ErrorCode, reason?: string): XMLStreamError {
    return new XMLStreamError(code, reason, this.locate());
  }
}
