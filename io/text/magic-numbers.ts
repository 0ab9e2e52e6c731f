// Recognises compressed and binary files by their first bytes.

/** Each pattern matches the first bytes in hexadecimal. */
const COMPRESSIONS = {
  gzip: /^1f8b/,
  bzip2: /^425a683[1-9](314159265359|177245385090)/,
  xz: /^fd377a585a00/,
  zstd: /^28b52ffd/,
  lz4: /^04224d18/,
  compress: /^1f9d/,
  zip: /^504b0(304|506)/,
  '7z': /^377abcaf271c/,
  rar: /^526172211a07/,
};

const OTHERS = {
  'a tar archive': /^.{514}7573746172(00|202000)/,
  'an Excel workbook or another Office file': /^d0cf11e0/,
  Parquet: /^5041523115/,
  HDF5: /^89484446/,
  'a MATLAB file': /^4d41544c414220(35|37)2e..204d41542d/,
  'a NumPy array': /^934e554d5059/,
  'an SQLite database': /^53514c69746520666f726d6174203300/,
  BAM: /^42414d01/,
};

function kindAmong(kinds: Record<string, RegExp>, start: Buffer): string | undefined {
  const hex = start.toString('hex', 0, 512);
  return Object.keys(kinds).find((kind) => kinds[kind].test(hex));
}

export const compressionOf = (start: Buffer): string | undefined => kindAmong(COMPRESSIONS, start);

export const HAS_NUL = 'this is not a text file, or it is damaged: it has a NUL byte';

/**
 * Names the kind of a file that is not text, if it is a known one.
 * @param ifCompressed What the user should do with a compressed file.
 */
export function whyNotText(start: Buffer, ifCompressed = 'unpack it'): string | undefined {
  const compression = compressionOf(start);
  if (compression === 'zip' && start.includes('xl/'))
    return 'this is not a text file, but an Excel workbook: save it as CSV';
  if (compression !== undefined)
    return `this is not a text file, as it is compressed with ${compression}: ${ifCompressed}`;
  const kind = kindAmong(OTHERS, start);
  return kind && `this is not a text file, but ${kind}`;
}
