// `{column}` placeholders, as in `--address` and `--url`.

/** Literal text at the even indexes, and placeholders' names at the odd ones. Braces that fail `isName` stay text. */
export function splitTemplate(text: string, isName: (inner: string) => boolean = () => true): string[] {
  const pieces: string[] = [];
  let from = 0;
  for (const { 0: whole, 1: name = "", index } of text.matchAll(/\{([^{}]+)\}/g)) {
    if (!isName(name)) continue;
    pieces.push(text.slice(from, index), name);
    from = index + whole.length;
  }
  return [...pieces, text.slice(from)];
}

export function placeholdersIn(text: string, isName?: (inner: string) => boolean): string[] {
  return splitTemplate(text, isName).filter((_, index) => index % 2 === 1);
}
