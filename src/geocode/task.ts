// `geocode` and `reverse` as tasks for the flow.

import type { Context } from "../task/context.js";
import { type AppendOptions, appendFields } from "../task/append.js";
import { mentionedNames } from "../table/columns.js";
import type { InputRow, Shape } from "../table/row.js";
import type { Task } from "../task/task.js";
import { type AddressOptions, addressReader, type Queries } from "./query/address.js";
import { chain } from "./chain.js";
import { type ChoiceOptions, chooseProviders } from "./choices.js";
import { type Direction, FORWARD, REVERSE } from "./direction.js";
import { FIELDS } from "./fields.js";
import { type Geocoder, type GeocoderOptions, openNetwork, openOffline } from "./geocoder.js";
import { isAddressHeader, isAddressPart } from "./query/address-headers.js";
import { readOverride } from "./override.js";
import type { Precision } from "./place.js";
import { isCoordinate, isPointHeader, type PointOptions, pointReader } from "./query/point.js";

type LocateSettings = AppendOptions & ChoiceOptions & GeocoderOptions & { minPrecision?: Precision };
export type GeocodeSettings = LocateSettings & AddressOptions;
export type ReverseSettings = LocateSettings & PointOptions;

export function geocodeTask(settings: GeocodeSettings): Task {
  const named = mentionedNames(settings.address);
  return {
    hints: {
      wants: (name) => named.includes(name.trim().toLowerCase()) || isAddressHeader(name),
      takesText: settings.address === undefined,
      data: { name: "an address", test: isAddressPart },
    },
    prepare: locating(FORWARD, settings, (shape, { log }) => addressReader(shape, settings, log)),
  };
}

export function reverseTask(settings: ReverseSettings): Task {
  const named = mentionedNames(settings.lat, settings.lng);
  return {
    hints: {
      wants: (name) => named.includes(name.trim().toLowerCase()) || isPointHeader(name),
      takesText: named.length === 0,
      data: { name: "coordinates", test: isCoordinate },
    },
    prepare: locating(REVERSE, settings, (shape, { log }) => pointReader(shape, settings, log)),
  };
}

function locating<Query extends object>(
  direction: Direction<Query>,
  settings: LocateSettings,
  reader: (shape: Shape, context: Context) => Queries<Query>,
): Task["prepare"] {
  const choices = chooseProviders(settings);
  return async (input, context) => {
    const { columns: reads = [], read: queryOf = () => undefined } =
      input.shape.length > 0 ? reader(input.shape, context) : {};
    const geocoders: Geocoder<Query>[] = [];
    for (const [index, { provider, account }] of choices.entries()) {
      const position = { index, count: choices.length };
      const opening = provider
        ? openNetwork(direction, provider, position, account, settings, context)
        : openOffline(direction, position, context);
      geocoders.push(await opening);
    }
    const find = chain(geocoders, direction.show, settings.minPrecision, context);
    const identify = (row: InputRow): string | undefined => {
      const query = queryOf(row);
      return !query || "invalid" in query ? undefined : direction.identify(query);
    };
    const rowsInCall = Math.max(...geocoders.map((geocoder) => geocoder.rowsInCall));
    return {
      ...appendFields(input, { ...FIELDS, queryOf, find, readOverride, reads, identify }, settings),
      rowsInCall,
    };
  };
}
