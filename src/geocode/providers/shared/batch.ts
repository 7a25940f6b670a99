// Gives each item of a batch's reply to its own query, or to none; and the batches that are JSON.
import type { Batch, BatchItem, Call, PlaceOutcome } from "../../provider.js";
import { type BodyReader, complaintOf, reader, type Trouble } from "./reply.js";
import type { View } from "./view.js";

export interface Returned {
  /** The ids that we send are the queries' indexes. */
  id?: string;
  /** The query, as the server repeats it. */
  echo?: string;
  item: View;
  /** None where the query has to be asked again. */
  outcome: PlaceOutcome | undefined;
}

const plain = (text: string): string => text.toLowerCase().normalize().replace(/\s+/g, " ").trim();
const sameText = (echo: string, sent: string): boolean => plain(echo) === plain(sent);

/** By id; failing that, by the repeated query; failing that, by position, if the count and all else agree. */
export function join(sent: string[], returned: Returned[], agrees = sameText): (BatchItem | undefined)[] {
  const byText = new Map(sent.map((text, index) => [plain(text), index]));
  const claims = returned.map(({ id = "", echo }, position) => {
    if (/^\d+$/.test(id)) return Number(id);
    if (echo === undefined) return undefined;
    return sameText(echo, sent[position] ?? "") ? position : byText.get(plain(echo));
  });
  const inOrder =
    returned.length === sent.length && claims.every((claim, position) => (claim ?? position) === position);
  const entries = new Map<number, BatchItem | undefined>();
  for (const [position, { echo, item, outcome }] of returned.entries()) {
    const index = claims[position] ?? (inOrder ? position : -1);
    const text = sent[index];
    if (text === undefined || (echo !== undefined && !agrees(echo, text))) continue;
    const raw = JSON.stringify(item.value);
    const disputed = entries.has(index) && entries.get(index)?.raw !== raw;
    entries.set(index, outcome && !disputed ? { outcome, raw } : undefined);
  }
  return sent.map((_, index) => entries.get(index));
}

export function postJson(call: Call, body: unknown): Call {
  return { ...call, headers: { ...call.headers, "content-type": "application/json" }, body: JSON.stringify(body) };
}

/** `sent` gives the queries' texts, for a provider that repeats them. */
export function jsonBatchReader<Query>(
  itemsOf: (body: View) => Returned[] | undefined,
  trouble?: Trouble<never>,
  sent = (queries: Query[]): string[] => queries.map(() => ""),
): Batch<Query>["read"] {
  return (reply, queries) =>
    reader((body) => {
      const returned = itemsOf(body);
      return returned && { kind: "answer", answer: join(sent(queries), returned) };
    }, trouble)(reply);
}

const PASSING = /internal|server ?error|unavailable|time-?out|timed out|too ?many ?requests|rate limit|try again/i;

/** An item that holds a complaint is its own query's fault, unless it speaks of the server. */
export function readItem(item: View, readBody: BodyReader): PlaceOutcome {
  const outcome = readBody(item);
  if (outcome) return outcome;
  const reason = complaintOf(item)?.replace(/\s+/g, " ").slice(0, 300);
  if (reason === undefined) return { kind: "fault", reason: "unreadable reply (an item of a batch)" };
  return { kind: PASSING.test(`${item.text("error.code")} ${reason}`) ? "fault" : "rejected", reason };
}

/** Those of the user's parameters that belong in each item, as the JSON types that items take. */
export function itemParams(
  params: Record<string, string>,
  types: Record<string, (text: string) => unknown>,
): Record<string, unknown> {
  const given = Object.entries(types).filter(([name]) => params[name] !== undefined);
  return Object.fromEntries(given.map(([name, convert]) => [name, convert(params[name] as string)]));
}
