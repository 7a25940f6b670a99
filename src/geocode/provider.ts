// A provider is data and pure functions. It owns no socket, timer or retry.

import type { Outcome } from "../flow/outcome.js";
import type { Reply } from "../http/message.js";
import type { Rate } from "../options/parsers.js";
import { isOnEarth, type Point } from "../util/geo.js";
import { countryCode } from "./countries.js";
import type { Address, Place } from "./place.js";
import type { JsonView } from "./providers/shared/json-view.js";
import { toStateCode } from "./states.js";

/** A request without its host and key. Parameters without a value are left out. */
export interface Call {
  /** The path must already be escaped. */
  path: string;
  query: Record<string, string | undefined>;
  /** Header names are in lower case. */
  headers?: Record<string, string | undefined>;
  /** A request with a body is a POST. */
  body?: string;
  /** The body holds the values of `--param`, so the URL does not repeat them. */
  hasParamsInBody?: boolean;
  /** The same call as another kind of server takes it. It is tried when this one's path is not found. */
  otherwise?: () => Call;
}

/** What the user chose for the whole run. */
export interface RequestOptions {
  language?: string;
  /** From `--param`. The caller adds them to every URL; a batch may also need them in its body. */
  params: Record<string, string>;
  /** The output has a census tract or block. */
  wantsGeographies?: boolean;
}

/** An answer without a place is "no match". */
export type PlaceOutcome = Outcome<Place | undefined>;

export interface BatchItem {
  outcome: PlaceOutcome;
  /** This query's part of the reply, as JSON on one line. */
  raw: string;
}

export interface Batch<Query> {
  /** The default size, which is small so that progress shows and a crash loses little. */
  size: number;
  maxSize: number;
  /** What the provider's rates count. */
  counts: "queries" | "calls";
  /** Set if they differ from the single endpoint's rates. */
  rates?: Rate[];
  call: (queries: Query[], options: RequestOptions) => Call;
  /** Returns an item for each query, in order. A missing or doubtful one is `undefined`, and is sent again. */
  read: (reply: Reply, queries: Query[]) => Outcome<(BatchItem | undefined)[]>;
  /** Reads a stored item again. It is needed only if an item's shape is not that of a single reply. */
  readItem?: (item: JsonView) => PlaceOutcome | undefined;
  /** The only names that `--param` can set in this call, where that is not any name. */
  params?: readonly string[];
  /** Whether to use the batch call at all. `size` is that of `--batch-size`. */
  isAllowed?: (account: { isPublic: boolean; params: Record<string, string> }, size?: number) => boolean;
  /** Whether this failure of a first call means that the server has only the single endpoint. */
  isMissing?: (failure: Outcome<never>, reply: Reply) => boolean;
  /** Whether the query can go in a batch. If not, it goes to the single endpoint. */
  takes?: (query: Query) => boolean;
  /** Whether the item says only that several places fit. The single endpoint is then asked for them. */
  isTie?: (item: JsonView) => boolean;
  /** A query may match when it is sent again, at no cost, so one without a match is sent twice. */
  varies?: boolean;
  /** The server answers only as many queries as its own limit allows, and does not say so. */
  truncates?: boolean;
}

export interface Endpoint<Query> {
  /** `host` and `rates` override the provider's. */
  host?: string;
  rates?: Rate[];
  call: (query: Query, options: RequestOptions) => Call;
  read: (reply: Reply, query?: Query) => PlaceOutcome;
  /** Finds the match that `read` chose, for `--select`. `raw` is a single reply or a batch's item. */
  match: (raw: JsonView) => unknown;
  /** The only names that `--param` can set, where that is not any name. */
  params?: readonly string[];
  batch?: Batch<Query>;
}

export interface Terms {
  /** `storage` and `attribution` are short phrases for `geosluice providers`. */
  storage: string;
  attribution: string;
  /** Answers may be stored only if requests carry this parameter. */
  storingNeeds?: [name: string, value: string];
  keepDays?: number;
  /** A parameter that raises the price of each look-up, and what it does to the bill. */
  billed?: [name: string, effect: string];
}

/** For `geosluice providers NAME`. */
export interface About {
  title: string;
  documentation: string;
  /** The best evidence that the provider's code is right. */
  tested: "server" | "recordings" | "specification";
  notes?: string[];
}

export interface KeySpec {
  parameter: string;
  /** The customary ones, which come after geosluice's own. */
  variables: string[];
  howToGet: string;
  /** Set if the key is `ID:TOKEN`. `variable` gives the ID of a key that is the token alone. */
  id?: { parameter: string; variable: string };
}

export interface Provider {
  name: string;
  about: About;
  /** Returns the provider as it is at this `--base-url`, where that changes more than its host. */
  at?: (baseUrl: string | undefined) => Provider | undefined;
  /** Scheme and host. */
  host: string;
  /** The names of the provider's other public hosts. Its rates apply there too. */
  otherHosts?: string[];
  /** The URL of a usage policy. If set, `host` is never a default, gets one request at a time, and `rates` are a cap. */
  policy?: string;
  /** If this is missing, a key is accepted but not sent. */
  key?: KeySpec;
  /** The default rates for the public host. */
  rates: Rate[];
  /** In characters. */
  maxQueryLength?: number;
  /** Returns any other reason why the provider would refuse or misread the address. */
  validate?: (address: Address) => string | undefined;
  /** Its calls send `Address.structured` where that is set. */
  takesParts?: boolean;
  /** It gives a census tract and block when they are wanted, and asking it costs nothing. */
  hasGeographies?: boolean;
  terms: Terms;
  forward: Endpoint<Address>;
  reverse: Endpoint<Point>;
}

/** Checks the coordinates, and normalises the codes. `country_code` may be any code or name. */
export function toPlaceOutcome(place: Omit<Place, "lat" | "lng"> & { lat: unknown; lng: unknown }): Outcome<Place> {
  const [lat, lng] = [toNumber(place.lat), toNumber(place.lng)];
  if (!isOnEarth(lat, lng)) return { kind: "fault", reason: "unreadable reply (a match without valid coordinates)" };
  const country_code = place.country_code && countryCode(place.country_code);
  return { kind: "answer", answer: { ...place, lat, lng, country_code, state_code: toStateCode(place.state_code) } };
}

function toNumber(value: unknown): number {
  return typeof value === "number" || (typeof value === "string" && value.trim()) ? Number(value) : Number.NaN;
}

export const NO_MATCH: Outcome<undefined> = { kind: "answer", answer: undefined };
