import type { Milestone } from './worker-data.js';

/** Thrown through the hooks when one calls `process.exit`. */
const EXITED = new Error('process.exit was called');

/**
 * A worker emits `exit` only if it ends by itself, and a rank is always ended by the launcher. So this runs the
 * program's listeners
 * beforehand, once.
 */
export class ExitHooks {
  private hasRun = false;

  /** @param onExit Told when the program calls `process.exit`, after which Node runs the hooks and ends the thread. */
  constructor(
    private readonly tell: (milestone: Milestone) => void,
    onExit: (code: number) => void,
  ) {
    process.on('exit', (code) => {
      if (this.hasRun) return;
      this.hasRun = true;
      tell('in hooks');
      onExit(code);
    });
    (process as NodeJS.EventEmitter).on('newListener', (event) => event === 'exit' && tell('has hooks'));
  }

  /** Runs the hooks, and gives the exit code that they leave. What a hook throws is passed on. */
  run(code: number): number {
    if (!this.hasRun) {
      this.hasRun = true;
      this.tell('in hooks');
      process.exit = (last) => {
        process.exitCode = last ?? process.exitCode;
        throw EXITED;
      };
      try {
        process.emit('exit', code);
      } catch (error) {
        if (error !== EXITED) throw error;
      } finally {
        this.tell('past hooks');
      }
    }
    return Number(process.exitCode ?? code);
  }
}
