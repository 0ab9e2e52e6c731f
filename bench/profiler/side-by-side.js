// Launches a program twice at once, on one rank each. They share the process, as two ranks do.
import { launch } from 'multipol';

const [program, ...args] = process.argv.slice(2);
await Promise.all([0, 1].map(() => launch(program, { ranks: 1, args })));
