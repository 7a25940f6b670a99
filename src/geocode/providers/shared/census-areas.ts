// The US Census Bureau's geographies: the state, county, tract and block that a point lies in.
import type { JsonView } from "./json-view.js";

/** The last columns of a batch's row. */
export const AREA_COLUMNS = ["state", "county", "tract", "block"];

export interface CensusAreas {
  tract?: string;
  block?: string;
  county?: string;
}

const digits = (text: string | undefined, count: number): string | undefined =>
  text?.length === count && /^\d+$/.test(text) ? text : undefined;

/** `holder` is a single reply's match, which has `geographies`, or a batch's row. */
export function areasOf(holder: JsonView): CensusAreas {
  const layers = holder.at("geographies");
  if (!layers.value) {
    const codes = AREA_COLUMNS.map((name) => holder.text(name) ?? "");
    return { tract: digits(codes.slice(0, 3).join(""), 11), block: digits(codes.join(""), 15) };
  }
  // A layer's name may begin with its year, as in "2020 Census Blocks".
  const first = (ending: string): JsonView =>
    layers.at(`${Object.keys(layers.value as object).find((name) => name.endsWith(ending))}.0`);
  const block = digits(first("Census Blocks").text("GEOID"), 15);
  const tract = digits(first("Census Tracts").text("GEOID"), 11) ?? block?.slice(0, 11);
  return { tract, block, county: first("Counties").text("NAME") };
}

/** A row's codes as a single reply's `geographies`, so that one `--select` fits both. */
export function geographiesOf(row: JsonView): object | undefined {
  const [STATE, COUNTY, TRACT, BLOCK] = AREA_COLUMNS.map((name) => row.text(name));
  const { tract, block } = areasOf(row);
  if (!tract) return undefined;
  return {
    States: [{ GEOID: STATE, STATE }],
    Counties: [{ GEOID: tract.slice(0, 5), STATE, COUNTY }],
    "Census Tracts": [{ GEOID: tract, STATE, COUNTY, TRACT }],
    ...blockLayers([{ GEOID: block, STATE, COUNTY, TRACT, BLOCK }]),
  };
}

/** The layer of blocks has either name, by the vintage. */
const BLOCK_LAYERS = ["Census Blocks", "2020 Census Blocks"];
const blockLayers = (blocks: unknown): object => Object.fromEntries(BLOCK_LAYERS.map((name) => [name, blocks]));

/** A single reply's match, with its blocks under both names, as a batch's row has them. */
export function withBlockNames(match: JsonView): unknown {
  const layers = match.at("geographies");
  const blocks = BLOCK_LAYERS.map((name) => layers.at(name).value).find(Boolean);
  if (!blocks) return match.value;
  return { ...(match.value as object), geographies: { ...blockLayers(blocks), ...(layers.value as object) } };
}
