import { extensionOf, formatAmong, type Signature } from '../../io/text/signatures.js';
import { TextFile } from '../../io/text/text-file.js';
import { align, type Alignment, type Entry, type Warn } from './alignment.js';
import { readNexus } from './nexus/read-nexus.js';
import { readPhylip } from './read-phylip.js';

/** Formats that we do not read. */
const FOREIGN: Record<string, Signature> = {
  Stockholm: /^#\s*STOCKHOLM/i,
  Clustal: /^(CLUSTAL|(MUSCLE|PROBCONS|MSAPROBS|Kalign)\b.*alignment)/i,
  MEGA: /^#mega/i,
  MSF: /^(PileUp|!![AN]A_MULTIPLE)|^(?![>;#]).*\bMSF:\s*\d+/i,
  PIR: /^>(P1|F1|D[LC13]|R[LC]|N[13]|XX);.*\n[^]*\*$/m,
  GenBank: /^LOCUS\s/,
  'EMBL or UniProt': /^ID {3}\S/,
  FASTQ: /^@.*\n.+\n\+/,
  SAM: /^@(HD|SQ)\t/,
  VCF: /^##fileformat=VCF/,
  MAF: /^(##maf|a score=)/,
  XMFA: /^#FormatVersion Mauve/,
  'TNT or Hennig86': /^((mxram|nstates|taxname)\b.*\n)*xread\b/i,
  NeXML: /^<[^]*nexml\b/i,
  XML: /^<[?!\w]/,
  'a Newick tree': /^\(/,
  'a distance matrix': /^\d+\n\S+(\s+\d*\.\d+|\n\S+\s+\d*\.\d+)/,
};

function readFasta(file: TextFile, warn: Warn): Alignment {
  const entries: Entry[] = [];
  if (/^a[23]m$/.test(extensionOf(file)))
    warn(file.warning(file.firstLine(), 'A2M is read as FASTA, so an insertion is a state like any other'));
  for (const line of file.lines()) {
    const text = line.text.trimStart();
    if (text.startsWith('>')) entries.push({ name: text.slice(1).trim(), line, sequence: '' });
    else if (!text.startsWith(';')) {
      const entry = entries.at(-1) ?? file.fail(line, 'a sequence comes before its name');
      entry.sequence += text.replace(/\s/g, '');
    }
  }
  return align(file, entries, warn);
}

/** Reads PHYLIP, FASTA or NEXUS. The first line tells which. */
export function readAlignment(path: string, warn: Warn = console.error): Alignment {
  const file = new TextFile(path);
  const first = file.firstLine();
  if (/^\s*#nexus/i.test(first.text)) return readNexus(file, warn);
  const foreign = formatAmong(file, FOREIGN);
  if (foreign !== undefined) file.fail(first, `expected PHYLIP, FASTA or NEXUS, but this is ${foreign}`);
  if (/^\s*[>;]/.test(first.text)) return readFasta(file, warn);
  if (/^\s*\d+\s+\d+/.test(first.text)) return readPhylip(file, warn);
  return file.fail(first, 'expected PHYLIP (two numbers), FASTA (">") or NEXUS ("#NEXUS")');
}
