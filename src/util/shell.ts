/** A text as it must be typed in a shell, for a message that shows a command. */
export function shellWord(text: string): string {
  return /^[\p{L}\d_,./-]+$/u.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
