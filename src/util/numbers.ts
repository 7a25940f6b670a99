/** `1234567` as `1,234,567`. `toLocaleString` would load ICU data, which slows the start. */
export function groupDigits(number: number): string {
  return String(number).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** `count(2, "row(s)")` is `2 rows`. */
export function count(number: number, noun: string): string {
  return `${groupDigits(number)} ${noun.replace("(s)", number === 1 ? "" : "s")}`;
}

export function sum(numbers: Iterable<number>): number {
  let total = 0;
  for (const number of numbers) total += number;
  return total;
}
