/** The vertices that updates have changed, each once. */
export class Changes {
  length = 0;
  /** The list has one spare element, since `add` writes a vertex before it knows whether to count it. */
  readonly list: Int32Array;
  /** A bit for each vertex, which is set if the list has it. */
  readonly marks: Int32Array;

  constructor(count: number) {
    this.list = new Int32Array(count + 1);
    this.marks = new Int32Array((count >> 5) + 1);
  }

  add(vertices: Int32Array, start: number, end: number): void {
    const { list, marks } = this;
    let { length } = this;
    for (let i = start; i < end; i++) {
      const vertex = vertices[i];
      const word = marks[vertex >> 5];
      marks[vertex >> 5] = word | (1 << vertex);
      list[length] = vertex;
      length += (~word >> vertex) & 1;
    }
    this.length = length;
  }

  has(vertex: number): boolean {
    return ((this.marks[vertex >> 5] >> vertex) & 1) === 1;
  }

  take(): Int32Array {
    const { list, marks, length } = this;
    this.length = 0;
    if (length > marks.length >> 3) marks.fill(0);
    else for (let i = 0; i < length; i++) marks[list[i] >> 5] = 0;
    return list.slice(0, length);
  }
}
