export { HashTable, type HashTableOptions, type HashTableStatistics } from './hash-table/hash-table.js';
