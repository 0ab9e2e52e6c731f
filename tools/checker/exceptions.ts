import type ts from 'typescript';
import { bind } from './assignments.js';
import type { Frame } from './frame.js';
import { mergeAlike, Path } from './path.js';
import { SAME, type Value } from './values.js';

/** Runs some code on a path of its own, to see how it can end. */
function tryOut(frame: Frame, run: () => void): { hasSteps: boolean; goesOn: boolean; throws: boolean } {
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
export function attempt(frame: Frame, at: ts.Node, body: () => void, recover: (error: Value) => void): void {
  // The error differs between ranks where it differs whether there is one, as all that is assigned there does.
  const handle = (): void => recover(frame.holding(at.getChildAt(0), SAME));
  frame.region((mark) => {
    const { isCaught } = frame;
    const { hasSteps, goesOn, throws } = tryOut(frame, handle);
    // A handler that only reports the error and ends the run, or throws in turn, leaves no rank behind.
    const recovers = hasSteps || goesOn;
    frame.isCaught = recovers || (throws && isCaught);
    body();
    if (recovers && !frame.jumps.slice(mark).some(({ kind }) => kind === 'throw')) {
      // Something in there is expected to throw that the checker does not know of, so that is taken to be its end.
      const ends = [frame.path, ...frame.jumps.slice(mark).map(({ path }) => path)];
      for (const path of ends.filter((end) => end !== undefined)) {
        path.decide(at, at, true);
        frame.jumps.push({ kind: 'throw', path: path.copy() });
      }
    }
    frame.isCaught = isCaught;
    const normal = frame.path;
    if (!recovers) return [normal];
    const recovered = mergeAlike(frame.land(mark, ({ kind }) => kind === 'throw')).map((path) => {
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
  attempt(frame, catchClause, () => frame.execute(tryBlock), recover);
}

export function executeTry(frame: Frame, node: ts.TryStatement): void {
  const { finallyBlock } = node;
  if (finallyBlock === undefined) return executeTryCatch(frame, node);
  const outer = frame.jumps.length;
  const { decisions } = frame.path as Path;
  const { isHeld } = frame;
  frame.isHeld ||= tryOut(frame, () => frame.execute(finallyBlock)).hasSteps;
  executeTryCatch(frame, node);
  frame.isHeld = isHeld;

  const normal = frame.path;
  const failing: (Path | undefined)[] = [];
  for (const { kind, label, path } of frame.jumps.splice(outer)) {
    frame.path = path;
    frame.execute(finallyBlock);
    if (kind === 'throw' && !frame.isCaught && !isHeld) failing.push(frame.path);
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
