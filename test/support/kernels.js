import fc from 'fast-check';

export const kernelKinds = fc.constantFrom('wasm', 'js');

/** Has the memory that `work` makes, until it has ended, run kernels of one kind. */
export function withKernels(kind, work) {
  const before = process.env.MULTIPOL_KERNELS ?? '';
  const restore = () => void (process.env.MULTIPOL_KERNELS = before);
  process.env.MULTIPOL_KERNELS = kind;
  let result;
  try {
    result = work();
    return result instanceof Promise ? result.finally(restore) : result;
  } finally {
    if (!(result instanceof Promise)) restore();
  }
}
