// V8 charges a sample in inlined code to the function that it was inlined into. But it counts the samples on each line of the innermost
// source, without saying of which file, and the inlined functions were seen as callees before they were inlined.
import type { Profiler } from 'node:inspector';
import type { EndOf } from './function-ends.js';

type ProfileNode = Profiler.ProfileNode;

const MAX_CALLEES = 200;

/** The node, and the nearest of its callees and theirs that have a source. */
function familyOf(node: ProfileNode, byId: Map<number, ProfileNode>): ProfileNode[] {
  const family = [node];
  for (let i = 0; i < family.length && family.length < MAX_CALLEES; i++)
    for (const id of family[i].children ?? []) {
      const child = byId.get(id) as ProfileNode;
      if (/^(?!node:)./.test(child.callFrame.url)) family.push(child);
    }
  return family;
}

/** The innermost function that has a line. */
function around(line: number, nodes: ProfileNode[], endOf: EndOf): ProfileNode | undefined {
  return nodes
    .filter(({ callFrame }) => callFrame.lineNumber < line)
    .sort((a, b) => b.callFrame.lineNumber - a.callFrame.lineNumber)
    .find(({ callFrame }) => line <= (endOf(callFrame) ?? 0));
}

/** Another file has lines of the same numbers, so a callee there comes first if its own samples, from before it was inlined, are on that line. */
function ownerOf(line: number, family: ProfileNode[], endOf: EndOf): ProfileNode {
  const closest = around(line, family, endOf) ?? family[0];
  const seen = family
    .slice(1)
    .filter(({ positionTicks }) => positionTicks?.some((tick) => tick.line === line));
  const witness = around(line, seen, endOf);
  return witness !== undefined && witness.callFrame.url !== closest.callFrame.url ? witness : closest;
}

/** Gives a function that turns the node of each sample in turn into that of the function which was really running. */
export function uninliner(byId: Map<number, ProfileNode>, endOf: EndOf): (id: number) => number {
  const shares = new Map<number, { id: number; share: number; owed: number }[]>();
  for (const node of byId.values()) {
    const { positionTicks = [], children = [] } = node;
    if (positionTicks.length === 0 || children.length === 0) continue;
    const family = familyOf(node, byId);
    const all = positionTicks.reduce((sum, { ticks }) => sum + ticks, 0);
    shares.set(
      node.id,
      positionTicks.map(({ line, ticks }) => ({
        id: ownerOf(line, family, endOf).id,
        share: ticks / all,
        owed: 0,
      })),
    );
  }
  return (id) => {
    const owners = shares.get(id);
    if (owners === undefined) return id;
    for (const owner of owners) owner.owed += owner.share;
    const next = owners.reduce((a, b) => (b.owed > a.owed ? b : a));
    next.owed--;
    return next.id;
  };
}
