// The symbols by which the commands reach the library. Most are keys of `globalThis`, since the program may have its
// own copy of the library.

/** Set in a process that runs nothing but `multipol` or `mprof`. */
export const COMMAND = Symbol.for('multipol.command');

/** Where a rank that is being sampled has a `CopyWatcher`. */
export const PROFILED = Symbol.for('multipol.profiled');

/** Where `mprof host` leaves a function that starts a service's ranks in its own way. */
export const PROFILER = Symbol.for('multipol.profiler');

/** The key of an option of `launch`, by which `mprof scale` makes the ranks' network itself. */
export const NETWORK = Symbol.for('multipol.network');
