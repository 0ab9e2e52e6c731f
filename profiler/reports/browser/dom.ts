// The little of a browser that the page's script uses. Its own declarations would become globals of the whole library.

export interface Input {
  readonly clientX: number;
  preventDefault(): void;
}

export interface PageNode {
  textContent: string | null;
  hidden: boolean;
  value: string;
  setAttribute(name: string, value: string): void;
  append(...children: (PageNode | string)[]): void;
  replaceChildren(...children: (PageNode | string)[]): void;
  addEventListener(type: string, listener: (input: Input) => void): void;
  getBoundingClientRect(): { readonly left: number; readonly width: number };
}

export interface Browser extends Pick<PageNode, 'addEventListener'> {
  readonly document: {
    getElementById(id: string): PageNode;
    createElement(name: string): PageNode;
    createElementNS(space: string, name: string): PageNode;
  };
}
