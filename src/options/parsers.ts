// The kinds of value that options take, and how each is parsed from text.
import { UNIT_MS } from "../util/duration.js";
import { encodingNamed } from "./encodings.js";

export interface Rate {
  count: number;
  perMs: number;
}

export interface Part {
  /** From 0. */
  index: number;
  count: number;
}

function expected(what: string): never {
  throw new Error(`Expected ${what}.`);
}

function wholeNumber(min: number): (text: string) => number {
  return (text) =>
    /^\d{1,15}$/.test(text) && Number(text) >= min ? Number(text) : expected(`a whole number from ${min}`);
}

function share(text: string): number {
  // Dividing by 100 would make 99.9% a little more than 0.999.
  const value = /^\d*\.?\d+%?$/.test(text) ? Number(text.replace("%", "e-2")) : Number.NaN;
  return value <= 1 ? value : expected("a share from 0 to 1, such as 0.95 or 95%");
}

/** In ms. A bare number is seconds. */
function duration(text: string): number {
  const [, amount, unit = "s"] =
    /^(\d*\.?\d+)(ms|s|m|h|d)?$/.exec(text) ?? expected("a duration such as 100ms, 30s, 5m, 2h or 30d");
  return Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS];
}

function rate(text: string): Rate {
  const [, count, unit = "s"] = /^(\d*\.?\d+)(?:\/(s|m|h|d)(?:ec|in)?)?$/.exec(text) ?? [];
  if (!(Number(count) > 0)) expected("a rate above zero, such as 50/s or 3000/m");
  return { count: Number(count), perMs: UNIT_MS[unit as keyof typeof UNIT_MS] };
}

/** A rate that may begin with `PROVIDER=`. */
function providerRate(text: string): Rate & { provider?: string } {
  const [, provider, rest = ""] = /^(?:([\w-]+)=)?(.*)$/s.exec(text) ?? [];
  return { ...rate(rest), provider };
}

function part(text: string): Part {
  const [number = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  return number >= 1 && number <= count ? { index: number - 1, count } : expected("I/N, with I from 1 to N");
}

function pair(text: string): [string, string] {
  const at = text.indexOf("=");
  return at > 0 ? [text.slice(0, at), text.slice(at + 1)] : expected("NAME=VALUE");
}

function delimiter(text: string): string {
  if (text === "\\t" || text === "tab") return "\t";
  return /^[^"\r\n]$/.test(text) ? text : expected('one character, or "tab"');
}

function encoding(text: string): string {
  const examples = "utf-8, utf-16le, windows-1252, cp850, macroman or shift_jis";
  return encodingNamed(text) ?? expected(`an encoding such as ${examples}`);
}

/** `arg` names the value in `--help`. An option whose kind `repeats` collects its values in an array. */
export const KINDS = {
  text: { arg: "text", parse: String },
  /** Text, for which `--config` and the library may give an object or a list: its JSON. */
  json: { arg: "text", parse: String },
  file: { arg: "file", parse: String },
  list: { arg: "columns", parse: String },
  count: { arg: "n", parse: wholeNumber(0) },
  size: { arg: "n", parse: wholeNumber(1) },
  share: { arg: "share", parse: share },
  duration: { arg: "time", parse: duration },
  timeout: { arg: "time", parse: (text: string): number => duration(text) || expected("a duration above zero") },
  part: { arg: "i/n", parse: part },
  delimiter: { arg: "char", parse: delimiter },
  encoding: { arg: "name", parse: encoding },
  rates: { arg: "n/s|n/m", parse: rate, repeats: true },
  providerRates: { arg: "n/s|n/m", parse: providerRate, repeats: true },
  texts: { arg: "text", parse: String, repeats: true },
  perProvider: { arg: "value", parse: String, repeats: true },
  pairs: { arg: "name=value", parse: pair, repeats: true },
  headers: { arg: "name: value", parse: String, repeats: true },
  files: { arg: "file...", parse: String, repeats: true },
} as const;
