import { type Circuit, GEOMETRY, GROUND, type Model, MODEL_PARAMETERS, type Wave } from '../circuit.js';

/** Names that every SPICE reads as plain nodes. A name that is safe already stays. */
function safeNames(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name, node) => {
    if (node === GROUND || (/^\w+$/.test(name) && !/^(0+|gnd|time|temper|all)$/.test(name))) return name;
    let safe = `n${node}_${name.replace(/\W/g, '_')}`;
    while (taken.has(safe)) safe += '_';
    return safe;
  });
}

function* sourceLines(head: string, wave: Wave): Generator<string, void> {
  if (wave.length === 2) {
    yield `${head} dc ${wave[1]}`;
    return;
  }
  yield `${head} pwl(`;
  for (let i = 0; i < wave.length; i += 8) yield `+ ${wave.subarray(i, i + 8).join(' ')}`;
  yield '+ )';
}

/** The lines of a flat deck with the same circuit and stimulus. */
export function* spiceLines(circuit: Circuit): Generator<string, void> {
  const names = safeNames(circuit.names);
  const at = (nodes: number[]): string => nodes.map((node) => names[node]).join(' ');
  const models = new Map<Model, string>();
  yield 'Exported by multipol cswec';
  for (const [i, mosfet] of circuit.mosfets.entries()) {
    const { model } = mosfet;
    if (!models.has(model)) {
      models.set(model, `model${models.size}`);
      const given = MODEL_PARAMETERS.filter((key) => model[key] !== 0 || /^(kp|mj|mjsw|fc)$/.test(key)).map(
        (key) => `${key}=${model[key]}`,
      );
      yield `.model ${models.get(model)} ${model.polarity > 0 ? 'nmos' : 'pmos'} level=1 ${given.join(' ')}`;
    }
    const geometry = GEOMETRY.filter((key) => mosfet[key] !== (key === 'm' ? 1 : 0)).map(
      (key) => `${key}=${mosfet[key]}`,
    );
    yield `m${i} ${at(mosfet.nodes)} ${models.get(model)} ${geometry.join(' ')}`;
  }
  for (const [i, { nodes, value }] of circuit.resistors.entries()) yield `r${i} ${at(nodes)} ${value}`;
  for (const [i, { nodes, value }] of circuit.capacitors.entries()) yield `c${i} ${at(nodes)} ${value}`;
  for (const [i, { nodes, value }] of circuit.currents.entries())
    yield* sourceLines(`i${i} ${at(nodes)}`, value);
  for (const [node, wave] of circuit.driven) yield* sourceLines(`v${node} ${at([node, GROUND])}`, wave);
  for (const [node, volts] of circuit.initial) yield `.ic v(${names[node]})=${volts}`;
  yield `.tran ${circuit.step} ${circuit.stop} ${circuit.start}${circuit.skipsOperatingPoint ? ' uic' : ''}`;
  for (const node of circuit.printed) yield `.print tran v(${names[node]})`;
  yield '.end';
}
