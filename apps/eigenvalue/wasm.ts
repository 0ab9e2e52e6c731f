// Just enough of WebAssembly's binary format to write a SIMD loop as nested expressions.

export type Code = number[];

/** Node has it, but TypeScript declares it only with the DOM. */
declare const WebAssembly: {
  Memory: new (limits: { initial: number }) => { buffer: ArrayBuffer };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { f: Kernel } };
};

/** A function of two addresses in its memory. */
export type Kernel = (start: number, end: number) => void;

const [I32, V128, END] = [0x7f, 0x7b, 0x0b];
const PAGE_BYTES = 2 ** 16;

/** LEB128, with room for a sign bit, so that it reads the same as signed or unsigned. */
const integer = (n: number): Code => (n < 64 ? [n] : [(n & 127) | 128, ...integer(n >>> 7)]);
const sized = (code: Code): Code => [...integer(code.length), ...code];
const simd =
  (opcode: number, ...immediates: Code) =>
  (...operands: Code[]): Code => [
    ...operands.flat(),
    0xfd,
    ...(opcode < 128 ? [opcode] : integer(opcode)),
    ...immediates,
  ];

/** Locals 0 and 1 are the arguments, and the rest are vectors. */
export const get = (local: number): Code => [0x20, local];
export const set = (local: number, value: Code): Code => [...value, 0x21, local];
export const address = (at: number): Code => [0x41, ...integer(at)];
export const load = simd(0x00, 4, 0);
export const store = simd(0x0b, 4, 0);

export const f64x2 = {
  of: (value: number): Code => simd(0x0c, ...new Uint8Array(Float64Array.of(value, value).buffer))(),
  /** The double at an address plus an offset, in both lanes. */
  broadcast: (at: Code, offset: number): Code => simd(0x0a, 3, offset)(at),
  add: simd(0xf0),
  sub: simd(0xf1),
  mul: simd(0xf2),
  div: simd(0xf3),
  /** All ones, which is -1 as an integer, where it holds. */
  lessThan: simd(0x49),
};

export const i32x4 = {
  sub: simd(0xb1),
  /** The low halves of the 64-bit lanes of two vectors. */
  narrow: simd(0x0d, ...[0, 8, 16, 24].flatMap((byte) => [byte, byte + 1, byte + 2, byte + 3])),
};

/** Runs `body` at least once, and steps local 0 by `stride` until it reaches local 1. */
export function loop(stride: number, body: Code[]): Code {
  const advance = set(0, [...get(0), ...address(stride), 0x6a]);
  const repeatIfBelow = [...get(0), ...get(1), 0x49, 0x0d, 0];
  return [0x03, 0x40, ...body.flat(), ...advance, ...repeatIfBelow, END];
}

/** Gives a function that makes an instance, with at least so many bytes of memory. */
export function compileKernel(
  vectors: number,
  body: Code[],
): (bytes: number) => { memory: ArrayBuffer; kernel: Kernel } {
  const name = (text: string): Code => sized([...Buffer.from(text)]);
  const sectionOfOne = (id: number, entry: Code): Code => [id, ...sized([1, ...entry])];
  const module = new WebAssembly.Module(
    Uint8Array.from([
      ...Buffer.from('\0asm\x01\0\0\0'),
      ...sectionOfOne(1, [0x60, ...sized([I32, I32]), 0]), // the function's type
      ...sectionOfOne(2, [...name('host'), ...name('memory'), 2, 0, 1]), // the import
      ...sectionOfOne(3, [0]), // the function
      ...sectionOfOne(7, [...name('f'), 0, 0]), // its export
      ...sectionOfOne(10, sized([1, vectors, V128, ...body.flat(), END])), // its locals and code
    ]),
  );
  return (bytes) => {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
    return {
      memory: memory.buffer,
      kernel: new WebAssembly.Instance(module, { host: { memory } }).exports.f,
    };
  };
}
