// The few functions of multipol that the checker knows by name, because no mark can say how they call their callbacks or
// pass on their arguments. All others are known by their declarations alone.
import type ts from 'typescript';
import { callBackDuring, callBackInLoop } from './callbacks.js';
import { callDeclared, type DeclaredCall, enterCollective } from './declared-calls.js';
import { declaredObject } from './declared-values.js';
import type { Frame } from './frame.js';
import { partOf, sizeTaintOf, UNIFORM, type Value, varying } from './values.js';

type Model = (frame: Frame, call: DeclaredCall) => Value;

/** Every rank calls the function once, with the same entries, and then waits for the others, even if it has thrown. */
function share(frame: Frame, call: DeclaredCall): Value {
  const { node, target, args } = call;
  const { declarations } = frame.analysis;
  const firstParameterOf = (signature: ts.Signature | undefined): ts.Type | undefined =>
    signature?.parameters.slice(0, 1).map((parameter) => declarations.typeOf(parameter))[0];
  const viewType = firstParameterOf(firstParameterOf(target.signature)?.getCallSignatures().at(0));
  const view =
    viewType && declarations.isOpaque(viewType)
      ? declaredObject(frame, frame.cellAt(node.expression), viewType, node)
      : frame.objectWith(node.expression, UNIFORM);

  const step = enterCollective(frame, call);
  const mark = frame.jumps.length;
  const result = frame.call(args[0] ?? UNIFORM, [view], node);
  for (const path of [frame.path, ...frame.jumps.slice(mark).map((jump) => jump.path)]) path?.take([step]);
  return result;
}

/** Every call of a service comes to all ranks, with the same input. */
function serve(frame: Frame, call: DeclaredCall): Value {
  const { node, args } = call;
  enterCollective(frame, call);
  callBackInLoop(frame, args[1] ?? UNIFORM, [frame.objectWith(node.expression, UNIFORM)], node, undefined);
  return varying(node);
}

function forEach(frame: Frame, { node, args: [items = UNIFORM, body = UNIFORM] }: DeclaredCall): Value {
  const { collectiveCalls } = frame.analysis;
  const condition = node.arguments?.[0] ?? node;
  callBackInLoop(frame, body, [partOf(items)], node, sizeTaintOf(items), { condition });
  if (collectiveCalls.has(node)) collectiveCalls.at(node).isLoop = true;
  return varying(node);
}

/** The callback is not kept, so what it assigns does not change after the call. */
function updateLocal(frame: Frame, { node, args }: DeclaredCall): Value {
  callBackDuring(frame, args, node);
  return varying(node);
}

function runProgram(frame: Frame, { node, args: [main = UNIFORM] }: DeclaredCall): Value {
  frame.analysis.runMain(main, node);
  return varying(node);
}

const callOnce: Model = (frame, { node, args }) => frame.call(args[0] ?? UNIFORM, [], node);

const MODELS = new Map<string, Model>([
  ['share', share],
  ['serve', serve],
  ['forEach', forEach],
  ['updateLocal', updateLocal],
  ['spawn', callOnce],
  ['mutate', callOnce],
  ['simulate', runProgram],
  ['start', runProgram],
  ['uniform', (frame, { node }) => frame.objectWith(node, UNIFORM)],
  ['mustAwait', (_, { args }) => args[1] ?? UNIFORM],
]);

export function callLibrary(frame: Frame, call: DeclaredCall, callee: Value): Value {
  const model = MODELS.get(call.target.name);
  return model === undefined ? callDeclared(frame, call, callee) : model(frame, call);
}
