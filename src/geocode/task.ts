// `geocode` and `reverse` as tasks for the flow.

import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { isOneOf, mentionedNames } from "../table/columns.js";
import type { Row } from "../table/row.js";
import { appendFields, type LookupSpec } from "../task/append.js";
import type { Context } from "../task/context.js";
import { chooseFields, type FieldSet, selectedFields } from "../task/fields.js";
import { hashSelection, type Task, type TaskInput } from "../task/task.js";
import type { Log } from "../util/log.js";
import { chain } from "./chain.js";
import { type Choice, chooseProviders } from "./choices.js";
import { type Direction, FORWARD, REVERSE } from "./direction.js";
import { DISTANCE_FIELD, FIELDS, GEOGRAPHIES, type GeocodeResult } from "./fields.js";
import { type Geocoder, openBuiltIn, openNetwork } from "./geocoder.js";
import { readOverride } from "./override.js";
import { QualityJudge } from "./quality.js";
import { addressReader, type QuerySource } from "./query/address.js";
import { isAddressHeader, isAddressPart } from "./query/address-headers.js";
import { isWellKnownTown } from "./query/columns/places.js";
import { isCoordinate, isPointHeader, pointReader } from "./query/point.js";
import { structuring } from "./structured.js";
import { updateRules } from "./update.js";

export function geocodeTask(settings: Settings<"geocode">): Task {
  const isNamed = isOneOf(mentionedNames(settings.address));
  const choices = chooseProviders(settings);
  return {
    hints: {
      isKnownHeader: (name) => isNamed(name) || isAddressHeader(name),
      isPlace: (text) => isAddressPart(text) || isWellKnownTown(text),
      takesText: settings.address === undefined,
      data: { name: "an address", test: isAddressPart },
    },
    selection: hashSelection(settings.select),
    prepare: locating(FORWARD, choices, settings, (input, { log }) => {
      const source = addressReader(input, settings, log);
      if (!settings.structured) return source;
      if (choices.some(({ provider }) => provider?.takesParts)) return structuring(source, log);
      log.warn(`--structured changes nothing for ${choices.map(({ name }) => name).join(" and ")}`);
      return source;
    }),
  };
}

export function reverseTask(settings: Settings<"reverse">): Task {
  const named = mentionedNames(settings.lat, settings.lng);
  return {
    hints: {
      isKnownHeader: (name) => named.includes(name.trim().toLowerCase()) || isPointHeader(name),
      takesText: named.length === 0,
      data: { name: "coordinates", test: isCoordinate },
    },
    selection: hashSelection(settings.select),
    prepare: locating(REVERSE, chooseProviders(settings), settings, ({ columns }, { log }) =>
      pointReader(columns, settings, log),
    ),
  };
}

function locating<Query extends object>(
  direction: Direction<Query>,
  choices: Choice[],
  settings: Settings<GeoCommand>,
  reader: (input: TaskInput, context: Context) => QuerySource<Query>,
): Task["prepare"] {
  return async (input, context) => {
    const source = input.columns.length > 0 ? reader(input, context) : undefined;
    const { reads = [], read: queryOf = () => undefined } = source ?? {};
    const validQuery = (row: Row): Query | undefined => {
      const query = queryOf(row);
      return !query || "invalid" in query ? undefined : query;
    };
    const queries = (): Query[] => input.sample.flatMap((row) => (row.problem ? [] : (validQuery(row) ?? [])));
    const sample = { queries, isWhole: input.isSampleWhole };
    // JMESPath is slow to load.
    const selector = settings.select?.length
      ? (await import("./select.js")).matchSelector(choices, direction)
      : undefined;
    const selected = selector?.names ?? [];
    const optional = FIELDS.optional.filter((field) => field !== DISTANCE_FIELD || direction.originOf);
    const fields = { ...FIELDS, optional, selected: selectedFields(selected) };
    const wantsGeographies = addsGeographies(fields, input, choices, settings, context.log);
    const geocoders: Geocoder<Query>[] = [];
    for (const [index, { name, provider, account }] of choices.entries()) {
      const position = { index, count: choices.length };
      const opening = provider
        ? openNetwork(direction, provider, position, account, { ...settings, wantsGeographies }, context)
        : openBuiltIn(name, direction, position, sample, settings, context);
      geocoders.push(await opening);
    }
    const judge = new QualityJudge(settings);
    const { find, explain } = chain(geocoders, direction, judge, context);
    const ofQuery = (value?: (query: Query) => string | undefined) => (row: Row) => {
      const query = value && validQuery(row);
      return query && value?.(query);
    };
    const lookup: LookupSpec<Query, GeocodeResult> = {
      ...fields,
      queryOf,
      find: selector ? (query) => find(query).then(selector.apply) : find,
      readOverride: (field) => readOverride(field, selected),
      reads,
      identify: ofQuery(direction.identify),
      update: updateRules(judge, ofQuery(direction.countryOf)),
    };
    return {
      ...appendFields(input, lookup, settings, context),
      rowsPerCall: Math.max(...geocoders.map((geocoder) => geocoder.rowsPerCall)),
      guessedAddress: source?.guessedAddress,
      hasFailed: selector?.hasFailed,
      doubtsSelection: selector?.doubtsSelection,
      async tearDown() {
        explain();
        selector?.warn(context.log);
      },
    };
  };
}

/** Whether the run writes a census tract or block: by `--fields`, or because an earlier run did. */
function addsGeographies(
  fields: FieldSet<GeocodeResult>,
  { columns }: TaskInput,
  choices: Choice[],
  { fields: list, prefix, update, overwrite }: Settings<GeoCommand>,
  log: Log,
): boolean {
  const named = GEOGRAPHIES.find((name) => list?.split(/[+,\s]+/).includes(name));
  if (named && !choices.some(({ provider }) => provider?.hasGeographies)) {
    log.warn(`The field ${named} stays empty: only census gives it`);
  }
  const earlier = update || overwrite ? columns.map(({ name }) => name) : [];
  const written = [...chooseFields(fields, list).map(({ name }) => prefix + name), ...earlier];
  return GEOGRAPHIES.some((name) => written.includes(prefix + name));
}
