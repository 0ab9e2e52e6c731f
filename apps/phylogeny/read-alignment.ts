import { TextFile } from '../../text/text-file.js';
import { align, type Alignment, type Entry } from './alignment.js';
import { readNexus } from './read-nexus.js';
import { readPhylip } from './read-phylip.js';

function readFasta(file: TextFile): Alignment {
  const entries: Entry[] = [];
  for (const line of file.lines()) {
    const text = line.text.trimStart();
    if (text.startsWith('>')) entries.push({ name: text.slice(1).trim(), line, sequence: '' });
    else if (!text.startsWith(';')) {
      const entry = entries.at(-1) ?? file.fail(line, 'a sequence comes before its name');
      entry.sequence += text.replace(/\s/g, '');
    }
  }
  return align(file, entries);
}

/** Reads PHYLIP, FASTA or NEXUS. The first line tells which. */
export function readAlignment(path: string): Alignment {
  const file = new TextFile(path);
  const first = file.firstLine();
  if (/^\s*#nexus/i.test(first.text)) return readNexus(file);
  if (/^\s*[>;]/.test(first.text)) return readFasta(file);
  if (/^\s*\d+\s+\d+/.test(first.text)) return readPhylip(file);
  return file.fail(first, 'expected PHYLIP (two numbers), FASTA (">") or NEXUS ("#NEXUS")');
}
