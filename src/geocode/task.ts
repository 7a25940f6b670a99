// `geocode` and `reverse` as tasks for the flow.

import type { GeoCommand } from "../options/table.js";
import type { Settings } from "../options/types.js";
import { mentionedNames } from "../table/columns.js";
import type { InputRow } from "../table/row.js";
import { appendFields } from "../task/append.js";
import type { Context } from "../task/context.js";
import type { Task, TaskInput } from "../task/task.js";
import { chain } from "./chain.js";
import { chooseProviders } from "./choices.js";
import { type Direction, FORWARD, REVERSE } from "./direction.js";
import { FIELDS } from "./fields.js";
import { type Geocoder, openBuiltIn, openNetwork } from "./geocoder.js";
import { readOverride } from "./override.js";
import { addressReader, type QuerySource } from "./query/address.js";
import { isAddressHeader, isAddressPart } from "./query/address-headers.js";
import { isCoordinate, isPointHeader, pointReader } from "./query/point.js";

import { updateRules } from "./update.js";

export function geocodeTask(settings: Settings<"geocode">): Task {
  const named = mentionedNames(settings.address);
  return {
    hints: {
      isKnownHeader: (name) => named.includes(name.trim().toLowerCase()) || isAddressHeader(name),
      takesText: settings.address === undefined,
      data: { name: "an address", test: isAddressPart },
    },
    prepare: locating(FORWARD, settings, (input, { log }) => addressReader(input, settings, log)),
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
    prepare: locating(REVERSE, settings, ({ columns }, { log }) => pointReader(columns, settings, log)),
  };
}

function locating<Query extends object>(
  direction: Direction<Query>,
  settings: Settings<GeoCommand>,
  reader: (input: TaskInput, context: Context) => QuerySource<Query>,
): Task["prepare"] {
  const choices = chooseProviders(settings);
  return async (input, context) => {
    const source = input.columns.length > 0 ? reader(input, context) : undefined;
    const { reads = [], read: queryOf = () => undefined } = source ?? {};
    const validQuery = (row: InputRow): Query | undefined => {
      const query = queryOf(row);
      return !query || "invalid" in query ? undefined : query;
    };
    const queries = (): Query[] => input.sample.flatMap((row) => (row.problem ? [] : (validQuery(row) ?? [])));
    const sample = { queries, isWhole: input.isSampleWhole };
    const geocoders: Geocoder<Query>[] = [];
    for (const [index, { name, provider, account }] of choices.entries()) {
      const position = { index, count: choices.length };
      const opening = provider
        ? openNetwork(direction, provider, position, account, settings, context)
        : openBuiltIn(name, direction, position, sample, settings, context);
      geocoders.push(await opening);
    }
    const find = chain(geocoders, direction.show, settings.minPrecision, context);
    const identify = (row: InputRow): string | undefined => {
      const query = validQuery(row);
      return query && direction.identify(query);
    };
    const rowsPerCall = Math.max(...geocoders.map((geocoder) => geocoder.rowsPerCall));
    const update = updateRules(settings.minPrecision);
    const lookup = { ...FIELDS, queryOf, find, readOverride, reads, identify, update };
    return { ...appendFields(input, lookup, settings, context), rowsPerCall, guessedAddress: source?.guessedAddress };
  };
}
