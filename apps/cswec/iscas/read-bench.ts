import { type Line, quote, type Syntax, type TextFile } from '../../../io/text/text-file.js';

const KINDS = ['and', 'nand', 'or', 'nor', 'xor', 'xnor', 'not', 'buff'] as const;
const SYNTAX: Syntax = { comment: /#/, ignoresCase: true };
/** An input of a gate becomes up to 4 transistors, and one of XOR or XNOR up to 16. */
const MAX_GATE_INPUTS = 1_250_000;
/** Each inner node of a gate is named after its output. */
const MAX_NAME = 256;

export interface Gate {
  readonly kind: (typeof KINDS)[number];
  readonly output: string;
  readonly inputs: string[];
}

/** Combinational logic. Names are in lower case, and each gate comes after those that it reads. */
export interface Logic {
  readonly inputs: string[];
  readonly outputs: string[];
  readonly gates: Gate[];
}

export function isBench(file: TextFile): boolean {
  if (/\.bench$/i.test(file.path)) return true;
  for (const { text } of file.lines())
    if (!text.trimStart().startsWith('#')) return /^\s*(input|output)\s*\(/i.test(text);
  return false;
}

/** Kahn's algorithm. What it leaves over is on a loop or behind one. */
function inOrder(file: TextFile, inputs: string[], gates: (Gate & { line: Line })[]): Gate[] {
  const readers = new Map<string, number[]>();
  gates.forEach((gate, i) =>
    gate.inputs.forEach((net) => readers.get(net)?.push(i) ?? readers.set(net, [i])),
  );
  const unknown = gates.map((gate) => gate.inputs.length);
  const ordered: Gate[] = [];
  const known = [...inputs];
  for (const net of known) {
    for (const i of readers.get(net) ?? [])
      if (--unknown[i] === 0) known.push(ordered[ordered.push(gates[i]) - 1].output);
  }
  const stuck = gates.find((_, i) => unknown[i] > 0);
  if (stuck !== undefined) file.fail(stuck.line, `${quote(stuck.output)} depends on a loop of gates`);
  return ordered.map(({ kind, output, inputs: nets }) => ({ kind, output, inputs: nets }));
}

/** @param scan Cuts each flip-flop into an input and an output, which come after the file's own. */
export function readBench(file: TextFile, scan: boolean): Logic {
  const [inputs, outputs, states, nextStates]: string[][] = [[], [], [], []];
  const gates: (Gate & { line: Line })[] = [];
  const defined = new Set<string>();
  const used = new Map<string, Line>();
  let gateInputs = 0;
  for (const line of file.lines(SYNTAX)) {
    const text = line.text.trimStart().toLowerCase();
    const [, output, word, list] =
      /^(?:([^\s=(),]+)\s*=\s*)?(\w+)\s*\(([^()=]*)\)$/.exec(text) ??
      file.fail(line, 'expected INPUT(a), OUTPUT(b) or b = GATE(a, ...)');
    const nets = list.split(',').map((net) => net.trim());
    if (nets.some((net) => !/^\S+$/.test(net))) file.fail(line, 'a net has no name, or a comma is missing');
    const name =
      output === undefined || word === 'dff'
        ? word
        : (KINDS.find((kind) => kind === ({ buf: 'buff', inv: 'not' }[word] ?? word)) ??
          file.fail(line, `there is no gate ${quote(word.toUpperCase())}`));
    if (output === undefined && name !== 'input' && name !== 'output')
      file.fail(line, `expected INPUT or OUTPUT, not ${quote(word.toUpperCase())}`);
    if (/^(input|output|dff|not|buff)$/.test(name) && nets.length !== 1)
      file.fail(line, `${word.toUpperCase()} takes one net`);

    if (
      output !== undefined &&
      (gateInputs += nets.length * (name.startsWith('x') ? 4 : 1)) > MAX_GATE_INPUTS
    )
      file.fail(
        line,
        `the gates have more than ${MAX_GATE_INPUTS} inputs, counting those of XOR and XNOR four times`,
      );

    const driven = name === 'input' ? nets[0] : output;
    if (driven?.length > MAX_NAME) file.fail(line, `a name has more than ${MAX_NAME} characters`);
    if (defined.has(driven)) file.fail(line, `${quote(driven)} is defined twice`);
    if (driven !== undefined) defined.add(driven);
    for (const net of nets) if (!used.has(net)) used.set(net, line);
    if (name === 'input') inputs.push(driven);
    else if (name === 'output') outputs.push(nets[0]);
    else if (name !== 'dff') gates.push({ kind: name as Gate['kind'], output, inputs: nets, line });
    else if (scan) nextStates[states.push(output) - 1] = nets[0];
    else
      file.fail(
        line,
        `${quote(output)} is a flip-flop: use --scan to cut flip-flops into inputs and outputs`,
      );
  }
  for (const [net, line] of used) if (!defined.has(net)) file.fail(line, `nothing drives ${quote(net)}`);
  const all = { inputs: inputs.concat(states), outputs: outputs.concat(nextStates) };
  if (all.inputs.length === 0 || all.outputs.length === 0)
    file.fail(undefined, 'there is no INPUT or no OUTPUT');
  return { ...all, gates: inOrder(file, all.inputs, gates) };
}
