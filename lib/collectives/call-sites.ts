import { dirname, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hashText } from '../codecs/hash-text.js';
import { packageFile } from '../installation/package-file.js';

const MAX_FRAMES = 48;

/** A place in the user's code from which a collective was called, directly or not. */
export interface CallSite {
  /** A hash of the file's name without its folders, the line and the column, so that hosts whose paths differ agree. */
  readonly hash: number;
  /** The code there was waiting for the call, and so is known by its `await` and not by the call itself. */
  readonly isAwaiting: boolean;
  readonly text: string;
}

/** The library's own frames differ with timing, and tell the user nothing. */
const OWN = /^(dist[\\/])?(joined|lib|structures|profiler[\\/]recording)[\\/]/;
/** Beyond the simulator's frames are those of its caller, which only some of a rank's stacks reach. */
const SIMULATOR = /^(dist[\\/])?(lib[\\/]testing[\\/]|joined[\\/]testing\.js)/;
const FOREIGN = /^node:|^multipol-specialised|<anonymous>$/;
const FRAME = /^\s+at (?<awaiting>async )?(?:.*? \()?(?<file>.+?):(?<position>\d+:\d+)\)?$/;

const known = new Map<string, CallSite[]>();

function parse(stack: string): CallSite[] {
  const root = dirname(packageFile('package.json'));
  const sites: CallSite[] = [];
  for (const line of stack.split('\n')) {
    const { awaiting, file, position } = FRAME.exec(line)?.groups ?? {};
    const path = file?.startsWith('file:') ? fileURLToPath(file) : file;
    if (path === undefined || FOREIGN.test(path)) continue;
    if (SIMULATOR.test(relative(root, path))) break;
    if (OWN.test(relative(root, path))) continue;
    const name = `${path.replace(/.*[\\/]/, '')}:${position}`;
    sites.push({ hash: hashText(name), isAwaiting: awaiting !== undefined, text: `${path}:${position}` });
  }
  return sites;
}

/** The callers of the running code, innermost first. */
export function callSites(): CallSite[] {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- it is put back where it was
  const { prepareStackTrace, stackTraceLimit } = Error;
  const [raw, formatted] = [{ stack: '' }, { stack: '' }];
  try {
    Error.stackTraceLimit = MAX_FRAMES;
    // Source maps make a formatted stack slow, so a stack is formatted only once for each distinct raw stack.
    Error.prepareStackTrace = (_, sites) =>
      sites
        .map(
          (site) =>
            `${site.getFileName()}:${site.getLineNumber()}:${site.getColumnNumber()}:${site.isAsync()}`,
        )
        .join();
    Error.captureStackTrace(raw);
    const key = raw.stack;
    Error.prepareStackTrace = prepareStackTrace;
    if (!known.has(key)) {
      Error.captureStackTrace(formatted);
      known.set(key, parse(formatted.stack));
    }
    return known.get(key) ?? [];
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
    Error.stackTraceLimit = stackTraceLimit;
  }
}
