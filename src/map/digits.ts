// Gives a long decimal its digits back where a function passed it through. JavaScript's numbers hold only about 16.
import { OriginalValue } from "../table/plain.js";
import { type Column, Json, type Value } from "../table/row.js";

const LONG_NUMBER = /[\d.]{17}/;
/** A number with the key that it stands under, if any; or a string, which is matched only to pass over it. */
const TOKEN = /(?:("[^"\\]*(?:\\.[^"\\]*)*")\s*:\s*)?(-?\d[\d.eE+-]*)|"[^"\\]*(?:\\.[^"\\]*)*"/g;
const MAX_EXACT_DIGITS = 15;

/** `cells` are what the function was given for one row, by name, and `text` is the JSON that it yielded for `column`. */
export function withOriginalDigits(text: string, cells: [string, Value][], column: Column): string {
  if (column.type === "integer" || !cells.some(([, cell]) => LONG_NUMBER.test(numbersIn(cell)))) return text;
  const given = cells.flatMap(([name, cell]) =>
    [...numbersIn(cell).matchAll(TOKEN)].flatMap(([, key = JSON.stringify(name), digits]) =>
      digits ? [{ key, digits }] : [],
    ),
  );
  const integers = column.struct?.filter(({ type }) => type === "integer").map(({ name }) => JSON.stringify(name));
  return text.replace(TOKEN, (token, key: string | undefined, digits: string | undefined) => {
    if (digits === undefined || (key && integers?.includes(key))) return token;
    const equal = given.filter((number) => Number(number.digits) === Number(digits));
    const named = equal.filter((number) => number.key === key);
    // Where several numbers round to this one and the key does not tell them apart, none is surely its source.
    const [source, ...others] = new Set((named.length > 0 ? named : equal).map((number) => number.digits));
    return source && others.length === 0 && isLongDecimal(source) ? token.slice(0, -digits.length) + source : token;
  });
}

/** The JSON of a cell that may hold numbers. A library caller's object reaches the function as it is. */
function numbersIn(cell: Value): string {
  if (typeof cell === "number") return String(cell);
  return cell instanceof Json && !(cell instanceof OriginalValue) ? cell.text : "";
}

/** A long integer reaches the function as a BigInt, and so loses nothing. */
function isLongDecimal(text: string): boolean {
  return text.includes(".") && text.replace(/[eE].*|\D/g, "").replace(/^0+|0+$/g, "").length > MAX_EXACT_DIGITS;
}
