import type { Cursor, Token } from '../../../reader/wall.js';
import type { Location } from '../../../xml/errors.js';
import { ROOT_SCOPE, type Scope } from '../../../xml/namespaces.js';
import type { ValueConstraint } from '../components/model.js';
import type { State } from '../content/states.js';
import { type ElementPlan, TextRule, type TypePlan } from './plans.js';
import type { StartTag } from './start-tag.js';

/** An element's name as it is written, and those of its ancestors. */
export interface Trail {
  readonly name: string;
  readonly parent: Trail | undefined;
}

/** An element that a problem may concern, in a form that stays good after it has ended. */
export interface Site {
  readonly trail: Trail;
  readonly at: Location;
}

/** About how many bytes these two take. */
const SITE_COST = 112;
const TRAIL_COST = 48;

/** What is known of one open element. There is one for each depth, which is used again and again. */
export class Frame {
  /** The name as it is written, and resolved. */
  written: string = '';
  namespace: string = '';
  name: string = '';
  scope: Scope = ROOT_SCOPE;
  type: TypePlan = undefined!;
  /** Undefined if it may have no children, or if their order is not followed any more. */
  state: State<ElementPlan> | undefined = undefined;
  rule: TextRule = TextRule.Ignore;
  text: string = '';
  /** The length of what has been checked and dropped of a long text. */
  skipped: number = 0;
  value: ValueConstraint | undefined = undefined;
  nil: boolean = false;
  /** Whether its content has had a problem, from which others would only follow. */
  spoilt: boolean = false;
  /** Where its start tag is: an index into the held segment, or -1 once `at` is known. */
  position: number = -1;
  at: Location | undefined = undefined;
  trail: Trail | undefined = undefined;
  child: Frame | undefined = undefined;
  /** 1 for the outermost element that is validated. */
  readonly depth: number;

  constructor(readonly parent: Frame | undefined) {
    this.depth = parent === undefined ? 0 : parent.depth + 1;
  }
}

/**
 * The open elements that are being validated. A problem has the place of a start tag that may be long gone, and
 * counting lines for every tag would be slow. So the latest segment of the input is held, and only the tags that
 * are still open when the reader leaves it are located.
 */
export class Frames {
  /** At the depth 0 it stands for no element. */
  top: Frame = new Frame(undefined);
  private segment: Token['segment'] | undefined = undefined;
  /** The reader's depth outside the outermost element. */
  private outerDepth: number = 0;
  /** The trails of the elements outside, as far as any have been asked for. */
  private readonly outer: Trail[] = [];

  constructor(private readonly reader: Cursor) {}

  push(tag: StartTag): Frame {
    const { token } = tag;
    const { top } = this;
    if (token.segment !== this.segment) this.hold(token.segment);
    if (top.depth === 0) this.outerDepth = this.reader.depth - 1;
    const frame = (this.top = top.child ??= new Frame(top));
    frame.written = token.name().text;
    frame.namespace = tag.namespace;
    frame.name = tag.name;
    frame.scope = tag.scope;
    frame.trail = frame.value = undefined;
    frame.nil = frame.spoilt = false;
    if ((frame.position = token.start) < 0) frame.at = token.location();
    return frame;
  }

  pop(): void {
    this.top = this.top.parent!;
  }

  /** What `siteOf` would keep that is not kept yet. */
  costOfSite(frame: Frame): number {
    let cost = SITE_COST;
    for (; frame.depth > 0 && frame.trail === undefined; frame = frame.parent!) cost += TRAIL_COST;
    return cost;
  }

  siteOf(frame: Frame): Site {
    this.locate(frame);
    return { trail: this.trailOf(frame), at: frame.at! };
  }

  close(): void {
    this.segment?.release();
    this.segment = undefined;
  }

  private hold(segment: Token['segment']): void {
    const unlocated: Frame[] = [];
    for (let frame = this.top; frame.depth > 0; frame = frame.parent!)
      if (frame.position >= 0) unlocated.push(frame);
    // Lines are counted forwards.
    for (const frame of unlocated.reverse()) this.locate(frame);
    this.close();
    (this.segment = segment).hold();
  }

  private locate(frame: Frame): void {
    if (frame.position < 0) return;
    frame.at = this.segment!.locate(frame.position);
    frame.position = -1;
  }

  private trailOf(frame: Frame): Trail {
    const missing: Frame[] = [];
    let known = frame;
    for (; known.depth > 0 && known.trail === undefined; known = known.parent!) missing.push(known);
    let trail = known.trail ?? this.outerTrail();
    for (const each of missing.reverse()) trail = each.trail = { name: each.written, parent: trail };
    return trail!;
  }

  private outerTrail(): Trail | undefined {
    const { outer, reader } = this;
    let parent: Trail | undefined;
    for (let index = 0; index < this.outerDepth; index++) {
      const name = reader.openName(index + 1).text;
      if (outer[index]?.name !== name || outer[index].parent !== parent) outer[index] = { name, parent };
      parent = outer[index];
    }
    return parent;
  }
}
