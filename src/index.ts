// The library. All that this file exports is a promise to its users.

import type {
  Enriched,
  EnrichOptions,
  Geocoded,
  GeocodeOptions,
  MapOptions,
  ReverseOptions,
  Rows,
} from "./job/library-types.js";
import { runObjects } from "./job/objects.js";
import type { UserModule } from "./map/module.js";
import type { MapFunction, MapModule } from "./map/types.js";

export type {
  Enriched,
  EnrichOptions,
  Geocoded,
  GeocodeOptions,
  MapOptions,
  ReverseOptions,
} from "./job/library-types.js";
export type { BundleContext, ChunkContext, MapFunction, MapModule, SetupContext } from "./map/types.js";
export type { Status } from "./table/row.js";
export { type ErrorKind, GeosluiceError } from "./util/errors.js";
export type { Precision } from "./util/geo.js";

type Results<Row> = AsyncGenerator<Row, void, undefined>;

export function geocode<Row extends object, Prefix extends string = "geo_">(
  rows: Rows<Row>,
  options: GeocodeOptions<Prefix> = {},
): Results<Geocoded<Row, Prefix>> {
  return runObjects("geocode", rows, options, async (settings) =>
    (await import("./geocode/task.js")).geocodeTask(settings),
  );
}

export function reverse<Row extends object, Prefix extends string = "geo_">(
  rows: Rows<Row>,
  options: ReverseOptions<Prefix> = {},
): Results<Geocoded<Row, Prefix>> {
  return runObjects("reverse", rows, options, async (settings) =>
    (await import("./geocode/task.js")).reverseTask(settings),
  );
}

export function enrich<Row extends object, Name extends string, Prefix extends string = "http_">(
  rows: Rows<Row>,
  options: EnrichOptions<Prefix, Name>,
): Results<Enriched<Row, Prefix, Name>> {
  return runObjects("enrich", rows, options, async (settings) =>
    (await import("./enrich/task.js")).enrichTask(settings),
  );
}

type Code<In, Out, State> = MapFunction<In, Out, State> | MapModule<In, Out, State>;

/** Column mode: each row comes back with the function's value, or with null if its chunk failed. */
export function map<Row extends object, Name extends string, Out, In = unknown, State = Record<string, unknown>>(
  rows: Rows<Row>,
  code: Code<In, Out, State>,
  options: MapOptions & { into: Name },
): Results<{ [Key in keyof Row as Exclude<Key, Name>]: Row[Key] } & Record<Name, Out | null>>;
/** Table mode: the rows that the function yields are the result. */
export function map<Row extends object, Out extends object, State = Record<string, unknown>>(
  rows: Rows<Row>,
  code: Code<Row, Out, State>,
  options?: MapOptions & { into?: undefined },
): Results<Out>;
export function map(rows: Rows<object>, code: object, options: MapOptions = {}): Results<object> {
  return runObjects("map", rows, options, async (settings) => {
    const [{ mapTask }, { checkModule }] = await Promise.all([import("./map/task.js"), import("./map/module.js")]);
    const module = checkModule((typeof code === "function" ? { default: code } : code) as UserModule, "map's module");
    return mapTask(settings, { load: async () => module, fingerprint: () => undefined });
  });
}
