// What users' functions see. These types are public.

export type UserLog = Record<"error" | "warn" | "info" | "debug", (...parts: unknown[]) => void>;

export interface HttpInit {
  method?: string;
  headers?: Record<string, string>;
  body?: string | URLSearchParams;
  /** For faults. By default `--retries` for GET and HEAD, and none for other methods. */
  retries?: number;
}

/** Like `fetch`, for text replies, but paced and retried. */
export type Http = (url: string | URL, init?: HttpInit) => Promise<Response>;

export interface SetupContext {
  params: Record<string, string>;
  /** The shard, from 0. */
  partitionIndex: number;
  partitionCount: number;
  log: UserLog;
  /** Aborted when this call times out or the run stops. */
  signal: AbortSignal;
  http: Http;
}

export interface BundleContext<State = Record<string, unknown>> extends SetupContext {
  bundleIndex: number;
  /** Counts input rows from 0; the end is excluded. */
  inputRange: { start: number; end: number };
  /** Shared by one bundle's hooks and chunks. It starts empty. */
  state: State;
}

export interface ChunkContext<In = Record<string, unknown>, State = Record<string, unknown>>
  extends BundleContext<State> {
  values: In[];
  chunkIndex: number;
}

export type Yielded<Out> = AsyncIterable<Out> | Iterable<Out> | Promise<AsyncIterable<Out> | Iterable<Out>>;

export type MapFunction<In = Record<string, unknown>, Out = unknown, State = Record<string, unknown>> = (
  chunk: ChunkContext<In, State>,
) => Yielded<Out>;

export type SchemaType = "string" | "integer" | "number" | "boolean" | "json";

export interface MapModule<In = Record<string, unknown>, Out = unknown, State = Record<string, unknown>> {
  default: MapFunction<In, Out, State>;
  /** `"name:string,n:integer"`, or the same as an object. */
  schema?: string | Record<string, SchemaType>;
  setup?: (context: SetupContext) => unknown;
  startBundle?: (context: BundleContext<State>) => unknown;
  /** In table mode, it may yield rows. */
  finishBundle?: (context: BundleContext<State>) => unknown;
  teardown?: (context: SetupContext) => unknown;
}
