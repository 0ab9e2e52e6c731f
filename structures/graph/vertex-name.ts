/** A vertex as the input calls it. The number 7 and the string `'7'` are one name. */
export type VertexName = string | number | bigint;
