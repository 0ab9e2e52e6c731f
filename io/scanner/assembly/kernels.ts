// The scanner's kernels. ../kernels.d.ts says what each does.
export { checkTexts, convertBooleans, convertFloats, convertIntegers, convertLongs, gather } from './columns';
export { splitCsv } from './csv';
export { scanEdges } from './edges';
export { splitJson } from './json';
export { followQuotes } from './quotes';
// Only kernels call these. What is exported is not inlined, which keeps the loops around them small, and so quick to compile and to run.
export { takeCell } from './cells';
export { finishRecord } from './csv';
export { takeEdgeField } from './edges';
export { unescape } from './json-strings';
export { parseAnyDouble } from './numbers';
