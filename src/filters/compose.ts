import type { XMLStreamReader } from '../reader/xml-stream-reader.js';
import { markupOf } from '../writer/writer.js';
import type { XMLStreamWriter } from '../writer/xml-stream-writer.js';
import { type Filter, Stage, stageOf, type XMLStreamFilter } from './filter.js';
import { mergePatterns } from './mask-pattern.js';
import { startStages } from './pipeline.js';
import { capsOnly, mergeRules, rulesOf, withoutCaps } from './rules/rule-set.js';

const copyAll = stageOf((reader: XMLStreamReader, writer: XMLStreamWriter): void => {
  while (reader.hasNext()) {
    reader.next();
    writer.copyEventFromReader(reader);
  }
});

/**
 * Joins filters so that each reads what the one before it writes. Neighbouring rule filters merge into one
 * pass, and neighbouring patterns into one after it. Caps move behind any `maskPattern`, and `maxDocumentLength` to the end.
 */
export function compose(...filters: Filter[]): XMLStreamFilter {
  return composeStages(filters.map(stageOf).flatMap((stage) => stage.traits.parts ?? [stage]));
}

export function composeStages(parts: readonly Stage[]): Stage {
  const sizeCaps = parts.filter(({ traits }) => traits.documentLength !== undefined);
  const stages = keepOneLine(
    mergeNeighbours(delayCaps(delayPatterns(parts.filter((stage) => !sizeCaps.includes(stage))))),
  );
  // The cap on size reads a writer's output, whose bytes it can count, and never the input itself.
  if (stages.length === 0) stages.push(copyAll);
  stages.push(...sizeCaps.sort((a, b) => a.traits.documentLength! - b.traits.documentLength!).slice(0, 1));
  return new Stage((reader, writer) => startStages(stages, reader, writer), { parts });
}

/** A cap could cut a match in two, and the half that is left would not be found. */
function delayCaps(stages: readonly Stage[]): Stage[] {
  const after = stages.findLastIndex(({ traits }) => traits.findsPatterns === true) + 1;
  const early = stages.slice(0, after);
  return [
    ...early.flatMap((stage) => (rulesOf(stage) === undefined ? stage : withoutCaps(stage))),
    ...early.flatMap((stage) => (rulesOf(stage) === undefined ? [] : capsOnly(stage))),
    ...stages.slice(after),
  ];
}

/** A pattern could mask a name or a key that the rules next to it need. */
function delayPatterns(stages: readonly Stage[]): Stage[] {
  const groups = neighbours(stages, (stage) => kindOf(stage) && 'either');
  return groups.flatMap((group) =>
    group.sort((a, b) => Number(kindOf(a) === 'patterns') - Number(kindOf(b) === 'patterns')),
  );
}

function mergeNeighbours(stages: readonly Stage[]): Stage[] {
  return neighbours(stages, kindOf).map((group) => {
    if (group.length === 1) return group[0];
    return kindOf(group[0]) === 'rules' ? mergeRules(group) : mergePatterns(group);
  });
}

function kindOf({ traits }: Stage): 'rules' | 'patterns' | undefined {
  return traits.rules !== undefined ? 'rules' : traits.searches !== undefined ? 'patterns' : undefined;
}

/** Groups the stages that follow one another and have the same key. One without a key stands alone. */
function neighbours(stages: readonly Stage[], keyOf: (stage: Stage) => string | undefined): Stage[][] {
  const groups: Stage[][] = [];
  for (const stage of stages) {
    const last = groups.at(-1);
    if (last !== undefined && keyOf(stage) !== undefined && keyOf(stage) === keyOf(last[0])) last.push(stage);
    else groups.push([stage]);
  }
  return groups;
}

/** A stage after `compact()` that writes a value anew must not bring its line breaks back. */
function keepOneLine(stages: readonly Stage[]): Stage[] {
  const last = stages.findLastIndex(({ traits }) => traits.oneLine !== undefined);
  if (stages[last]?.traits.oneLine !== true) return [...stages];
  return stages.map((stage, index) => {
    if (index <= last) return stage;
    return new Stage((reader, writer) => {
      markupOf(writer).oneLine = true;
      return stage.start(reader, writer);
    });
  });
}
