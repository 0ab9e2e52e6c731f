// Code does not cross between ranks, so an error's class travels as the names of the classes that it descends from.
import { AlignmentError, DeadlockError, RankError } from './errors.js';

/** The nearest class that every rank has, then the program's own, from the most general on. */
export type ErrorClass = [known: string, ...own: string[]];

type Constructor = abstract new (...parts: never[]) => Error;

const KNOWN = new Map<string, Constructor>(
  Object.entries({
    Error,
    EvalError,
    RangeError,
    ReferenceError,
    SyntaxError,
    TypeError,
    URIError,
    AggregateError,
    DOMException,
    AlignmentError,
    DeadlockError,
    RankError,
  }),
);

/** Bounds the walk up the prototypes, which a proxy can make up for ever. */
const MAX_CLASSES = 32;

/**
 * Gives an error's class, and the keys of its data apart from name, message and stack: its own properties, and its
 * prototypes' that are not methods.
 */
export function classOf(error: Error): { errorClass: ErrorClass; keys: Set<string> } {
  const keys = new Set(Object.getOwnPropertyNames(error));
  const own: string[] = [];
  let known = 'Error';
  let prototype = Object.getPrototypeOf(error) as object | null;
  for (let depth = 0; prototype !== null && depth < MAX_CLASSES; depth++) {
    const name = Object.hasOwn(prototype, 'constructor') ? String(prototype.constructor.name) : '';
    if (name === 'DOMException') keys.add('code');
    if (KNOWN.has(name)) known = name;
    if (KNOWN.has(name) || name === 'Object') break;
    if (name !== '') own.unshift(name);
    for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype)))
      if (typeof value !== 'function') keys.add(key);
    prototype = Object.getPrototypeOf(prototype) as object | null;
  }
  for (const key of ['name', 'message', 'stack']) keys.delete(key);
  return { errorClass: [known, ...own], keys };
}

const standIns = new Map<string, Constructor>();

/** Makes an error with no fields yet. Each of the program's classes gets a stand-in of the same name, which has no methods. */
export function instantiate([known, ...own]: ErrorClass): Error {
  let Kind = KNOWN.get(known) ?? Error;
  let path = known;
  for (const name of own) {
    path += `\0${name}`;
    if (!standIns.has(path))
      standIns.set(
        path,
        Object.defineProperty(class extends (Kind as ErrorConstructor) {}, 'name', { value: name }),
      );
    Kind = standIns.get(path) as Constructor;
  }
  return Reflect.construct(known === 'DOMException' ? DOMException : Error, [], Kind) as Error;
}
