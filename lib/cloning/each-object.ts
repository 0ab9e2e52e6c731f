/** Calls back once for each object in a value, as cloning would come to them. */
export function eachObject(value: unknown, each: (object: object) => void): void {
  // A set's iteration includes what is added meanwhile, so no depth of nesting overflows the stack.
  const found = new Set<unknown>([value]);
  for (const object of found) {
    if (typeof object !== 'object' || object === null) continue;
    each(object);
    if (ArrayBuffer.isView(object)) continue;
    const isCollection = Array.isArray(object) || object instanceof Map || object instanceof Set;
    for (const part of isCollection ? object : Object.values(object))
      if (typeof part === 'object') found.add(part);
  }
}
