// What a schema may cost to compile. The manual lists these limits by the same names.

const SCHEMA_LIMITS = {
  /** Elements in all schema documents, the content of annotations aside. */
  elements: 100_000,
  /** Nesting of a schema's elements, of groups, of a pattern, and of definitions that build on one another. */
  depth: 256,
  /** Particles in one content model, or members of one union, with all references written out. */
  particles: 50_000,
  /** States of one pattern, with its counts written out. */
  'pattern states': 300_000,
  /** Steps of all the work that can grow faster than the schema's text, such as comparing two content models. */
  work: 3_000_000,
} as const;

/** A fault in a schema, from code that does not know the place. `SchemaNode.run` adds that. */
export class SchemaFault extends Error {
  constructor(
    reason: string,
    readonly code: 'invalid-schema' | 'schema-limit' = 'invalid-schema',
  ) {
    super(reason);
  }
}

export function checkLimit(name: keyof typeof SCHEMA_LIMITS, value: number): void {
  if (value > SCHEMA_LIMITS[name])
    throw new SchemaFault(`It is over the limit "${name}" of ${SCHEMA_LIMITS[name]}`, 'schema-limit');
}

/** Counts the work of one compilation. */
export class Budget {
  private spent: number = 0;

  spend(steps: number): void {
    checkLimit('work', (this.spent += steps));
  }

  /** The schema is compiled. What documents make it do is not counted. */
  close(): void {
    this.spent = -Infinity;
  }
}
