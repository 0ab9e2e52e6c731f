import type ts from 'typescript';
import { bind } from './assignments.js';
import type { Frame } from './frame.js';
import { mergeAlike, Path } from './path.js';
import { UNIFORM, type Value } from './values.js';

/** Runs some code on a path of its own, to see how it can end. */
function dryRun(frame: Frame, run: () => void): { hasSteps: boolean; goesOn: boolean; throws: boolean } {
  const { path, jumps } = frame;
  [frame.path, frame.jumps] = [new Path(new Map(path?.variables), [], path?.decisions), []];
  const { collectives } = frame;
  run();
  const outcome = {
    hasSteps: frame.collectives > collectives,
    goesOn: frame.path !== undefined || frame.jumps.some(({ kind }) => kind !== 'throw'),
    throws: frame.jumps.some(({ kind }) => kind === 'throw'),
  };
  [frame.path, frame.jumps] = [path, jumps];
  return outcome;
}

/** Runs `body`, and `recover` from each place where that can throw. */
export function tryCatch(frame: Frame, at: ts.Node, body: () => void, recover: (error: Value) => void): void {
  // The error needs no taint of its own. If only some ranks throw, the path's control taint reaches the variable that is bound to it.
  const handle = (): void => recover(frame.objectWith(at.getChildAt(0), UNIFORM));
  frame.region((mark) => {
    const { isCaught } = frame;
    const { hasSteps, goesOn, throws } = dryRun(frame, handle);
    // A `catch` that only reports the error and ends the run, or throws in turn, leaves no rank behind.
    const recovers = hasSteps || goesOn;
    frame.isCaught = recovers || (throws && isCaught);
    body();
    if (recovers && !frame.jumps.slice(mark).some(({ kind }) => kind === 'throw')) {
      // The program expects a throw, but the checker has found none. It assumes one at the end of the body, on only some ranks.
      const ends = [frame.path, ...frame.jumps.slice(mark).map(({ path }) => path)];
      for (const path of ends.filter((end) => end !== undefined)) {
        path.decide(at, at, true);
        frame.jumps.push({ kind: 'throw', path: path.copy() });
      }
    }
    frame.isCaught = isCaught;
    const normal = frame.path;
    if (!recovers) return [normal];
    const recovered = mergeAlike(frame.takeJumps(mark, ({ kind }) => kind === 'throw')).map((path) => {
      frame.path = path;
      handle();
      return frame.path;
    });
    return [normal, ...recovered];
  });
}

function executeTryCatch(frame: Frame, { tryBlock, catchClause }: ts.TryStatement): void {
  if (catchClause === undefined) return frame.execute(tryBlock);
  const { variableDeclaration, block } = catchClause;
  const recover = (error: Value): void => {
    if (variableDeclaration) bind(frame, variableDeclaration.name, error);
    frame.execute(block);
  };
  tryCatch(frame, catchClause, () => frame.execute(tryBlock), recover);
}

export function executeTry(frame: Frame, node: ts.TryStatement): void {
  const { finallyBlock } = node;
  if (finallyBlock === undefined) return executeTryCatch(frame, node);
  const outer = frame.jumps.length;
  const { decisions } = frame.path as Path;
  const { hasCollectiveFinally } = frame;
  frame.hasCollectiveFinally ||= dryRun(frame, () => frame.execute(finallyBlock)).hasSteps;
  executeTryCatch(frame, node);
  frame.hasCollectiveFinally = hasCollectiveFinally;

  const normal = frame.path;
  const failing: (Path | undefined)[] = [];
  for (const { kind, label, path } of frame.jumps.splice(outer)) {
    frame.path = path;
    frame.execute(finallyBlock);
    if (kind === 'throw' && !frame.isCaught && !hasCollectiveFinally) failing.push(frame.path);
    else frame.jump(kind, label);
  }
  frame.path = normal;
  frame.execute(finallyBlock);
  if (failing.length === 0) return;
  const survivor = frame.path;
  frame.meet([survivor, ...frame.jumps.slice(outer).map(({ path }) => path), ...failing], decisions);
  frame.path = survivor;
  if (survivor !== undefined && frame.jumps.length === outer) survivor.decisions = decisions;
}
