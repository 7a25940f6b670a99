// Builds an address from a row, using named columns, a template, or the columns that the headers and values suggest.
import type { Settings } from "../../options/types.js";
import { queryTextReader, type TextReader } from "../../table/blanks.js";
import { cellReader, findColumn } from "../../table/columns.js";
import { OriginalValue } from "../../table/plain.js";
import type { Columns, Row } from "../../table/row.js";
import type { QueryReader } from "../../task/append.js";
import { GeosluiceError } from "../../util/errors.js";
import { describeLimit, LIMITS, longerThan } from "../../util/limits.js";
import type { Log } from "../../util/log.js";
import { shellWord } from "../../util/shell.js";
import { countryCode } from "../countries.js";
import type { Address } from "../place.js";
import type { CellsOf } from "./columns/candidates.js";
import { hasStreetWord, namesLocality } from "./columns/values.js";
import { guessedLayout, namedLayout } from "./layout.js";
import { assembler, cellText, refsOf } from "./template.js";

type AddressOptions = Pick<Settings<"geocode">, "address" | "country" | "prefix" | "null" | "query">;

export interface QuerySource<Query> {
  /** The columns that `read` reads. */
  reads: string[];
  read: QueryReader<Query>;
  guessedAddress?: string;
}

const COLUMN_PLACEHOLDER = /^\{(.+)\}$/;
/** These are typed in place of an address. Beside other parts they are sent, since None is a town in Italy. */
const NO_ADDRESS = /^((None|none|-+|–|—|\?)(,? |$))+$/;
/** The columns are judged by at most this many rows, spread over the sample. */
const JUDGED_ROWS = 200;
/** The gazetteer lacks many villages, so a few queries always seem to have no town. */
const MOST_TOWNLESS = 0.7;
const MAX_SHOWN_CHARACTERS = 120;

/** A table's columns and its first rows. */
interface SampledTable {
  columns: Columns;
  sample: readonly (Row & { problem?: string })[];
  guessedAddress?: string;
}

export function addressReader(input: SampledTable, options: AddressOptions, log: Log): QuerySource<Address> {
  const { columns } = input;
  const textOf = queryTextReader(options.null);
  const readable = input.sample.filter(({ problem }) => !problem);
  const step = Math.ceil(readable.length / JUDGED_ROWS);
  const rows = readable.filter((_, at) => at % step === 0);
  const withoutObjects = rows.map((row) => ({
    ...row,
    values: row.values.map((value) => (value instanceof OriginalValue ? null : value)),
  }));
  const cellsOf: CellsOf = (name, isNamed) =>
    (isNamed ? rows : withoutObjects).map(cellReader(name)).map((value) => cellText(value, textOf, true));

  const country = countryReader(columns, options.country, textOf);
  const known = options.address ?? input.guessedAddress;
  const { segments, spec, doubts, widerSpec } =
    known === undefined
      ? guessedLayout(columns, options.prefix, cellsOf)
      : namedLayout(columns, known, options.prefix, cellsOf);
  const refs = refsOf(segments);
  for (const ref of refs) if (ref.name === country.column) ref.role = "country";
  const assemble = assembler(segments, textOf);
  const isGuess = options.address === undefined;
  const read: QueryReader<Address> = (row) => {
    const given = country.read(row);
    const code = given === "" ? undefined : countryCode(given);
    const address = assemble(row, code);
    if (!address || (isGuess && address.text === address.parts.country)) return undefined;
    if (options.null === undefined && NO_ADDRESS.test(address.text)) return undefined;
    if (longerThan(address.text, LIMITS.queryCharacters)) {
      return { invalid: `the address is longer than ${describeLimit("queryCharacters")} characters` };
    }
    if (given !== "" && !code) return { invalid: `"${given}" is no known country; use a code such as FR` };
    address.country = code;
    return address;
  };

  const addresses = rows.map(read).filter((address) => address !== undefined && "text" in address);
  const first = addresses[0] && quote(addresses[0]);
  if (isGuess && !options.query)
    log.info(`Using --address ${shellWord(spec)}${first ? `; the first query is ${first}` : ""}`);
  for (const doubt of doubts) log.warn(doubt);
  const townless = addresses.filter((address) => !isLocated(address));
  if (townless[0] && townless.length > MOST_TOWNLESS * addresses.length) {
    const remedy = options.query
      ? "Add the town's name"
      : `Add a column, or the town's name, as in --address ${shellWord(widerSpec())}`;
    log.warn(
      `The queries seem to name no town or postcode, as in ${quote(townless[0])}, so they may match anywhere. ${remedy}`,
    );
  }
  const reads = refs.map(({ name }) => name).concat(country.column ?? []);
  return { reads, read, guessedAddress: isGuess ? spec : undefined };
}

/** Whether an address goes on beyond its street. A state or a country alone is a whole query. */
function isLocated({ text, parts }: Address): boolean {
  if (parts.city ?? parts.postcode) return true;
  const areas = [parts.county, parts.state, parts.country];
  const local = areas.reduce<string>((rest, area) => rest.replace(`, ${area}`, ""), text);
  return !(/\d/.test(local) || hasStreetWord(local)) || namesLocality(local);
}

function quote({ text }: Address): string {
  return JSON.stringify(text.slice(0, MAX_SHOWN_CHARACTERS));
}

function countryReader(
  columns: Columns,
  option = "",
  textOf: TextReader,
): { column?: string; read: (row: Row) => string } {
  const named = COLUMN_PLACEHOLDER.exec(option)?.[1];
  if (named === undefined) {
    const code = option && countryCode(option);
    if (code !== undefined) return { read: () => code };
    throw new GeosluiceError(
      `--country: "${option}" is no known country; give a code such as FR, or a column as '{name}'`,
    );
  }
  const column = findColumn(columns, named, "--country");
  const cell = cellReader(column);
  return { column, read: (row) => textOf(cell(row), true) };
}
