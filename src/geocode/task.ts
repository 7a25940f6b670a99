// `geocode` as a task for the flow.
import { NO_EFFORT } from "../flow/outcome.js";
import { type AppendOptions, appendFields } from "../table/append.js";
import { mentionedNames } from "../table/columns.js";
import type { InputRow } from "../table/row.js";
import type { Task } from "../table/task.js";
import { type AddressOptions, addressReader } from "./address.js";
import { FIELDS, type Located } from "./fields.js";
import { type GeocoderOptions, openGeocoder } from "./geocoder.js";
import { isAddressHeader } from "./headers.js";

export type GeocodeSettings = AddressOptions & AppendOptions & GeocoderOptions;

export function geocodeTask(settings: GeocodeSettings): Task {
  const named = mentionedNames(settings.address);
  return {
    hints: {
      wants: (name) => named.includes(name.trim().toLowerCase()) || isAddressHeader(name),
      takesText: settings.address === undefined,
    },
    async prepare(input, context) {
      const addressOf = input.shape.length > 0 ? addressReader(input.shape, settings, context.log) : () => undefined;
      const geocoder = await openGeocoder(settings, context);
      const find = (row: InputRow): Located | Promise<Located> => {
        const address = addressOf(row);
        if (!address) return { status: "skipped", effort: NO_EFFORT };
        if ("invalid" in address)
          return { status: "error", error: `${row.file}, line ${row.line}: ${address.invalid}`, effort: NO_EFFORT };
        return geocoder(address);
      };
      return appendFields(input, { ...FIELDS, find }, settings);
    },
  };
}
