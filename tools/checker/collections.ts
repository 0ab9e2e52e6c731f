// The functions of arrays, maps, sets and objects, for which it matters whether it is the elements that differ or their number.
import { callBackInLoop, isFunction } from './callbacks.js';
import type { Frame } from './frame.js';
import { makeCollection } from './literals.js';
import { readProperty } from './objects.js';
import type { Call } from './syntax.js';
import {
  type Cell,
  deepTaint,
  join,
  joinAll,
  partOf,
  sizeTaintOf,
  type Taint,
  tainted,
  UNIFORM,
  type Value,
  valueOf,
} from './values.js';

/** Matches the name of `Array` or of a typed array. */
const ARRAYS = /^((Big)?(Int|Uint|Float)\d+(Clamped)?)?Array\b/;

const firstTaint = (taints: Taint[]): Taint => taints.find((taint) => taint !== undefined);

/** One call of a function of a collection. Each method gives `undefined` for a function that it does not know. */
export class CollectionCall {
  private readonly first: Value;
  private readonly second: Value;

  constructor(
    private readonly frame: Frame,
    private readonly node: Call,
    private readonly object: Value,
    private readonly args: Value[],
  ) {
    [this.first = UNIFORM, this.second = UNIFORM] = args;
  }

  /** @param callee As it is written, such as `Object.keys`. */
  ofGlobal(callee: string): Value | undefined {
    const { first, second, args } = this;
    const [parts, sizeTaint] = [partOf(first), sizeTaintOf(first)];
    if (callee === 'Object.keys') return this.make('array', UNIFORM, sizeTaint);
    if (callee === 'Object.values') return this.make('array', parts, sizeTaint);
    if (callee === 'Object.entries') return this.make('array', this.pair(UNIFORM, parts), sizeTaint);
    if (callee === 'Object.fromEntries' || callee === 'Map') {
      const [keys, values] = [this.side(parts, '0'), this.side(parts, '1')];
      if (callee === 'Map') return this.make('map', this.pair(keys, values), sizeTaint ?? keys.taint);
      return this.make('record', values, sizeTaint ?? keys.taint);
    }
    if (callee === 'Set') return this.make('set', parts, parts.taint);
    if (!ARRAYS.test(callee)) return undefined;
    const method = callee.replace(ARRAYS, '');
    if (method === '.from')
      return this.make('array', args.length > 1 ? this.each(second, parts, sizeTaint) : parts, sizeTaint);
    if (method === '.of' || (callee === 'Array' && args.length > 1))
      return this.make('array', joinAll(args), this.spread);
    // A typed array on a buffer is a view of memory that others may write.
    if (method !== '' || (callee !== 'Array' && first.cells.some(({ kind }) => kind !== 'array')))
      return undefined;
    return this.make(args.length === 0 ? 'empty' : 'array', parts, sizeTaint);
  }

  ofMap(name: string): Value | undefined {
    const { frame, object, first, second } = this;
    const [pairs, sizeTaint] = [partOf(object), sizeTaintOf(object)];
    const [keys, values] = [this.side(pairs, '0'), this.side(pairs, '1')];
    if (name === 'get') return tainted(values, first.taint);
    if (name === 'has') return tainted(UNIFORM, sizeTaint ?? first.taint);
    if (name === 'keys') return this.make('array', keys, sizeTaint);
    if (name === 'values') return this.make('array', values, sizeTaint);
    if (name === 'entries') return this.make('array', pairs, sizeTaint);
    if (name === 'forEach') return callBackInLoop(frame, first, [values, keys, object], this.node, sizeTaint);
    if (name !== 'set') return undefined;
    this.change(this.pair(first, second), first.taint, true);
    return object;
  }

  /** @param isIndexed Whether the object is known to be an array or a typed array. */
  ofList(name: string, isIndexed: boolean): Value | undefined {
    const { frame, node, object, args, first } = this;
    const [parts, sizeTaint] = [partOf(object), sizeTaintOf(object)];
    const { taint } = joinAll(args);
    const each = (endsByResult = false): Value =>
      this.each(first, parts, sizeTaint, isIndexed ? UNIFORM : parts, endsByResult);
    switch (name) {
      case 'forEach':
        return (each(), UNIFORM);
      case 'map':
        return this.make('array', each(), sizeTaint);
      case 'flatMap': {
        const results = each();
        return this.make('array', join(results, partOf(results)), sizeTaint ?? sizeTaintOf(results));
      }
      case 'filter':
        return this.make('array', parts, each().taint ?? sizeTaint);
      case 'some':
      case 'every':
      case 'findIndex':
      case 'findLastIndex':
        return tainted(UNIFORM, each(true).taint ?? sizeTaint);
      case 'find':
      case 'findLast':
        return tainted(parts, each(true).taint);
      case 'reduce':
      case 'reduceRight': {
        const sum = frame.cellAt(node);
        frame.analysis.heap.store(sum, undefined, args.at(1) ?? parts);
        frame.analysis.heap.store(sum, undefined, this.each(first, sum.rest, sizeTaint, parts));
        return tainted(sum.rest, sizeTaint);
      }
      case 'at':
        return tainted(parts, taint);
      case 'slice':
      case 'values':
      case 'toReversed':
        return this.make('array', parts, sizeTaint ?? taint);
      case 'keys':
        return isIndexed ? this.make('array', UNIFORM, sizeTaint) : undefined;
      case 'entries':
        return isIndexed ? this.make('array', this.pair(UNIFORM, parts), sizeTaint) : undefined;
      case 'concat':
        return this.make(
          'array',
          joinAll([parts, ...args, ...args.map(partOf)]),
          sizeTaint ?? firstTaint(args.map(sizeTaintOf)),
        );
      case 'sort':
      case 'toSorted': {
        const sorted = tainted(parts, this.each(first, parts, sizeTaint, parts, true).taint);
        return name === 'sort'
          ? this.change(sorted, undefined, false)
          : this.make('array', sorted, sizeTaint);
      }
      case 'fill':
        return this.change(tainted(first, taint), undefined, false);
      case 'reverse':
      case 'copyWithin':
        return this.change(tainted(parts, taint), undefined, false);
      case 'set':
        return isIndexed ? this.change(tainted(partOf(first), taint), undefined, false) : undefined;
      case 'push':
      case 'unshift':
        for (const cell of object.cells) if (cell.kind === 'empty') cell.kind = 'array';
        this.change(joinAll(name === 'push' ? args : [parts, ...args]), this.spread, true);
        return tainted(UNIFORM, sizeTaintOf(object));
      case 'pop':
      case 'shift':
        return partOf(this.change(name === 'pop' ? UNIFORM : parts, undefined, true));
    }
    return undefined;
  }

  /** Why the number of arguments may differ. */
  private get spread(): Taint {
    return this.frame.spreads.get(this.node);
  }

  /** In code without types the result may be a string, so it differs as a whole if its length does. */
  private make(kind: Cell['kind'], parts: Value, sizeTaint: Taint): Value {
    return tainted(makeCollection(this.frame, this.node, kind, parts, sizeTaint), sizeTaint);
  }

  private pair(key: Value, value: Value): Value {
    const cell = Object.assign(this.frame.cellAt(this.node.expression), { kind: 'array' });
    [key, value].forEach((side, i) => this.frame.analysis.heap.store(cell, String(i), side));
    return valueOf(cell);
  }

  private side(pairs: Value, index: '0' | '1'): Value {
    return readProperty(this.frame, pairs, index, this.node);
  }

  private change(parts: Value, sizeTaint: Taint, resizes: boolean): Value {
    const { frame, object } = this;
    const divergence = object.taint ?? frame.path?.controlTaint;
    for (const cell of object.cells) {
      frame.analysis.heap.store(cell, undefined, tainted(parts, divergence));
      if (resizes) frame.analysis.heap.taintSize(cell, sizeTaint ?? divergence);
    }
    return object;
  }

  /** Calls a callback for each item. One that cannot be read, such as `Number`, is taken to be pure. */
  private each(callback: Value, item: Value, sizeTaint: Taint, next = UNIFORM, endsByResult = false): Value {
    if (!isFunction(callback)) return tainted(UNIFORM, callback.taint ?? deepTaint(join(item, next)));
    return callBackInLoop(this.frame, callback, [item, next, this.object], this.node, sizeTaint, {
      endsByResult,
    });
  }
}
