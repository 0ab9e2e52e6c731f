export {
  type ChunkOptions,
  type CsvOptions,
  readChunks,
  readCsv,
  readJsonLines,
  readLines,
} from './readers.js';
export { writeLines } from './write-lines.js';
