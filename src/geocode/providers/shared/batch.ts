// Matches the items of a batch's reply to their queries, and builds and reads JSON batches.
import type { Batch, BatchItem, Call, PlaceOutcome } from "../../provider.js";
import type { JsonView } from "./json-view.js";
import { type BodyReader, type ErrorReader, errorMessage, jsonReader } from "./reply.js";

export interface ReplyItem {
  /** The ids that we send are the queries' indexes. */
  id?: string;
  /** The query, as the server echoes it. */
  echo?: string;
  item: JsonView;
  /** It is `undefined` if the query must be sent again. */
  outcome: PlaceOutcome | undefined;
}

const normalize = (text: string): string => text.toLowerCase().normalize().replace(/\s+/g, " ").trim();
const sameText = (echo: string, sent: string): boolean => normalize(echo) === normalize(sent);

/** Matches by id, or else by the echoed query. Position is used only if the count and every id and echo agree. */
export function matchItems(sent: string[], items: ReplyItem[], echoMatches = sameText): (BatchItem | undefined)[] {
  const byText = new Map(sent.map((text, index) => [normalize(text), index]));
  const indexes = items.map(({ id = "", echo }, position) => {
    if (/^\d+$/.test(id)) return Number(id);
    if (echo === undefined) return undefined;
    return sameText(echo, sent[position] ?? "") ? position : byText.get(normalize(echo));
  });
  const inOrder = items.length === sent.length && indexes.every((index, position) => (index ?? position) === position);
  const entries = new Map<number, BatchItem | undefined>();
  for (const [position, { echo, item, outcome }] of items.entries()) {
    const index = indexes[position] ?? (inOrder ? position : -1);
    const text = sent[index];
    if (text === undefined || (echo !== undefined && !echoMatches(echo, text))) continue;
    const raw = JSON.stringify(item.value);
    const isConflict = entries.has(index) && entries.get(index)?.raw !== raw;
    entries.set(index, outcome && !isConflict ? { outcome, raw } : undefined);
  }
  return sent.map((_, index) => entries.get(index));
}

export function postJson(call: Call, body: unknown): Call {
  return { ...call, headers: { ...call.headers, "content-type": "application/json" }, body: JSON.stringify(body) };
}

/** `sent` gives the queries' texts, for a provider that echoes them. */
export function jsonBatchReader<Query>(
  itemsOf: (body: JsonView, queries: Query[]) => ReplyItem[] | undefined,
  readError?: ErrorReader,
  sent = (queries: Query[]): string[] => queries.map(() => ""),
): Batch<Query>["read"] {
  return (reply, queries) =>
    jsonReader((body) => {
      const items = itemsOf(body, queries);
      return items && { kind: "answer", answer: matchItems(sent(queries), items) };
    }, readError)(reply);
}

const TRANSIENT = /internal|server ?error|unavailable|time-?out|timed out|too ?many ?requests|rate limit|try again/i;

/** An error in an item rejects that query, unless the message describes a transient server fault. */
export function readItem(item: JsonView, readBody: BodyReader): PlaceOutcome {
  const outcome = readBody(item);
  if (outcome) return outcome;
  const reason = errorMessage(item)?.replace(/\s+/g, " ").slice(0, 300);
  if (reason === undefined) return { kind: "fault", reason: "unreadable reply (an item of a batch)" };
  return { kind: TRANSIENT.test(`${item.text("error.code")} ${reason}`) ? "fault" : "rejected", reason };
}

export const numberList = (text: string): number[] => text.split(",").map(Number);
export const textList = (text: string): string[] => text.split(",");

/** Converts each `--param` value that belongs in a JSON body to its type there. */
export type ParamTypes = Record<string, (text: string) => unknown>;

export function itemParams(params: Record<string, string>, types: ParamTypes): Record<string, unknown> {
  const given = Object.entries(types).filter(([name]) => params[name] !== undefined);
  return Object.fromEntries(given.map(([name, convert]) => [name, convert(params[name] as string)]));
}
