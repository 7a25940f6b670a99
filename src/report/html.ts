// A template tag that escapes every value, except one that is already `Html`.
export class Html {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** `false` and `undefined` render as nothing. */
export type Content = Html | string | number | false | undefined | Content[];

function markup(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.map(markup).join("");
  if (content === false || content === undefined) return "";
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.map((part, index) => part.replace(/\n\s+/g, "\n") + markup(contents[index])).join(""));
}

export function figure(title: string, value: string): Html {
  return html`<div><dt>${title}</dt><dd>${value}</dd></div>`;
}

/** Escapes `<`, so that the JSON cannot close its script element. */
export function scriptJson(value: unknown): string {
  return JSON.stringify(value).replaceAll("<", "\\u003c");
}
