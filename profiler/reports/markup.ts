/** Text that is HTML already. Everything else is escaped on its way into a page. */
export class Markup {
  constructor(readonly text: string) {}
}

type Piece = string | number | Markup | Piece[];

function render(piece: Piece): string {
  if (piece instanceof Markup) return piece.text;
  if (Array.isArray(piece)) return piece.map(render).join('');
  return typeof piece === 'number'
    ? String(Math.round(piece * 100) / 100)
    : piece.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

export function markup(literal: TemplateStringsArray, ...pieces: Piece[]): Markup {
  return new Markup(literal.reduce((text, next, i) => text + render(pieces[i - 1]) + next));
}
