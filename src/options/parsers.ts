// Checks each flag's value as it is parsed.

import { InvalidArgumentError } from "commander";
import { UNIT_MS } from "../util/duration.js";
import type { Rate } from "../flow/pacing/ceiling.js";
import { encodingNamed } from "./encodings.js";
import type { Part } from "../job/shard.js";

type Parser<Value> = (text: string) => Value;

function expected(what: string): never {
  throw new InvalidArgumentError(`Expected ${what}.`);
}

export function wholeNumber(least: number): Parser<number> {
  return (text) =>
    /^\d{1,15}$/.test(text) && Number(text) >= least ? Number(text) : expected(`a whole number from ${least}`);
}

export function share(text: string): number {
  return /^\d*\.?\d+$/.test(text) && Number(text) <= 1 ? Number(text) : expected("a share from 0 to 1, such as 0.95");
}

/** In ms. A bare number is seconds. */
export function duration(text: string): number {
  const [, amount, unit = "s"] =
    /^(\d*\.?\d+)(ms|s|m|h|d)?$/.exec(text) ?? expected("a duration such as 100ms, 30s, 5m, 2h or 30d");
  return Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS];
}

export function positiveDuration(text: string): number {
  return duration(text) || expected("a duration above zero");
}

export function rate(text: string): Rate {
  const [, count, unit = "s"] = /^(\d*\.?\d+)(?:\/(s|m|h|d)(?:ec|in)?)?$/.exec(text) ?? [];
  if (!(Number(count) > 0)) expected("a rate above zero, such as 50/s or 3000/m");
  return { count: Number(count), perMs: UNIT_MS[unit as keyof typeof UNIT_MS] };
}

/** A rate that may begin with `PROVIDER=`. */
export function providerRate(text: string): Rate & { provider?: string } {
  const [, provider, rest = ""] = /^(?:(\w+)=)?(.*)$/s.exec(text) ?? [];
  return { ...rate(rest), provider };
}

export function part(text: string): Part {
  const [number = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.slice(1).map(Number) ?? [];
  return number >= 1 && number <= count ? { index: number - 1, count } : expected("I/N, with I from 1 to N");
}

export function pair(text: string): [string, string] {
  const at = text.indexOf("=");
  return at > 0 ? [text.slice(0, at), text.slice(at + 1)] : expected("NAME=VALUE");
}

export function delimiter(text: string): string {
  if (text === "\\t" || text === "tab") return "\t";
  return /^[^"\r\n]$/.test(text) ? text : expected('one character, or "tab"');
}

export function encoding(text: string): string {
  return (
    encodingNamed(text) ?? expected("an encoding such as utf-8, utf-16le, windows-1252, cp850, macroman or shift_jis")
  );
}

export function repeated<Value>(parse: Parser<Value>): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, parse(text)];
}
