// Finds a table's address columns by their headers.

import { STREET_ADDRESS } from "../../formats/data-line.js";
import { COUNTRY_HEADERS, wordsOf } from "../../table/columns.js";
import type { Columns } from "../../table/row.js";
import { countryCode } from "../countries.js";
import type { AddressRole } from "../place.js";

/** In the order in which an address is put together. Names are in lower case, without accents or separators. */
const VOCABULARY = {
  whole:
    "fulladdress completeaddress formattedaddress onelineaddress singlelineaddress addressfull adressecomplete direccioncompleta vollstandigeadresse",
  number:
    "housenumber houseno housenum housenr streetnumber streetno streetnum buildingnumber civicnumber addressnumber hausnummer hausnr hnr numerovoie numerodevoie numvoie numerorue numeroderue numeroexterior numerocivico huisnummer",
  streetType: "typevoie typedevoie tipovia tipodevia",
  street:
    "street streetname street1 streetline1 road roadname rue voie nomvoie nomdevoie nomdelavoie libellevoie nomrue strasse str strassenname strassehausnummer strasseundhausnummer strassenr strassehausnr calle nombrevia via rua logradouro straat straatnaam ulica",
  address:
    "address addresses addr address1 addr1 addressline addressline1 addrline1 streetaddress streetaddress1 postaladdress adress adresse adresse1 adresseligne1 adressepostale anschrift adresszeile1 direccion direccion1 domicilio indirizzo endereco morada adres",
  line2:
    "address2 addr2 addressline2 addrline2 street2 streetline2 streetaddress2 adresse2 adresseligne2 complementadresse complementdadresse adresszusatz adresszeile2 direccion2",
  line3: "address3 addr3 addressline3 adresse3",
  city: "city town posttown postaltown towncity citytown locality municipality village suburb ville commune localite stadt ort wohnort ortschaft gemeinde ciudad localidad municipio poblacion citta comune cidade plaats woonplaats",
  county: "county departement landkreis kreis",
  state:
    "state province stateprovince provincestate stateorprovince stateregion prov etat bundesland kanton canton estado provincia",
  region: "region comunidadautonoma",
  postcode:
    "postcode postalcode postal zip zipcode zip5 zippostalcode postalzipcode codepostal cp plz postleitzahl codigopostal codpostal cap cep",
  country: COUNTRY_HEADERS,
} as const;

type HeaderKind = keyof typeof VOCABULARY;

const KINDS = new Map(
  Object.entries(VOCABULARY).flatMap(([kind, names]) => names.split(" ").map((name) => [name, kind as HeaderKind])),
);
const STREET_KINDS: HeaderKind[] = ["whole", "street", "address"];
const AFTER_STREET: HeaderKind[] = ["line2", "line3", "city", "county", "state", "region", "postcode", "country"];
/** These words add nothing to a header: `city_name` is `city`. */
const NOISE_WORD = /^(name|nom|nombre|libelle|lib|text|de|du|la|of|the)$/;
/** These words give a header another meaning: `email_address`, `city_id`. */
const VETO_WORD =
  /^(e?mail|courriel|electronique|correo|electronico|ip|ipv[46]|mac|web|website|url|internet|wallet|id|key|insee|fips|type|status|count|population|size|area|birth|naissance|origin|lat|latitude|lon|lng|longitude|x|y|phone|valid|verified|market|geo)$/;
/** A bare number is a house number only next to a street. A bare place is the address only if nothing else is. */
const BARE_NUMBER = /^(number|no|num|nr|numero|nummer|n)$/;
const BARE_PLACE = /^(location|place|query|lieu|localisation|emplacement|standort|ubicacion|lugar)$/;
const NUMBERED_HEADER = /(add?r\p{L}*|line|ligne|zeile|street|direcci.n|field|col|column) \d$/iu;
const POSTCODE = /^(\d{5}(-\d{4})?|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z][A-Z\d]\d?)$/;

interface AddressColumn {
  name: string;
  index: number;
  kind: HeaderKind;
  /** The rest of the header: `billing` in `billing_city`. */
  group: string;
}

function classify(header: string): Pick<AddressColumn, "kind" | "group"> | undefined {
  const words = header.length > 80 ? [] : wordsOf(header);
  for (let length = words.length; length > 0; length--) {
    for (let start = words.length - length; start >= 0; start--) {
      const term = words.slice(start, start + length).join("");
      const kind = KINDS.get(term);
      if (!kind) continue;
      const rest = words.toSpliced(start, length).filter((word) => !NOISE_WORD.test(word));
      const isCode = rest.includes("code") && kind !== "state" && kind !== "country" && kind !== "postcode";
      const isAmbiguous = rest.length > 0 && /^(cap|cp|via|land|str|prov|road|postal)$/.test(term);
      if (rest.length > 2 || isCode || isAmbiguous || rest.some((word) => VETO_WORD.test(word))) return undefined;
      return { kind, group: rest.filter((word) => word !== "code").join(" ") };
    }
  }
  return undefined;
}

export function roleOf(header: string): AddressRole | undefined {
  const kind = classify(header)?.kind;
  if (kind === "whole" || kind === "address") return "street";
  if (kind === "streetType" || kind === "line2" || kind === "line3") return undefined;
  return kind === "region" ? "state" : kind;
}

/** Tests whether a cell is certainly the header of an address column, and not a title or an address. */
export function isAddressHeader(cell: string): boolean {
  const found = classify(cell);
  if (found) return found.group === "" || !/\s/.test(cell.trim());
  return BARE_PLACE.test(wordsOf(cell).join(""));
}

/** Tests whether a cell is a street address, a postcode or a country, and so cannot be a header. */
export function isAddressPart(cell: string): boolean {
  if (NUMBERED_HEADER.test(cell)) return false;
  return STREET_ADDRESS.test(cell) || POSTCODE.test(cell) || (cell.length > 3 && countryCode(cell) !== undefined);
}

/** Returns the columns of each part of the address, or `undefined` if unsure. Only the street line has several. */
export function findAddressColumns(columns: Columns): string[][] | undefined {
  const candidates = columns.flatMap(({ name, label }, index) => {
    const found = classify(label ?? name);
    return found ? [{ name, index, ...found }] : [];
  });
  const chosen = chooseGroup(candidates);
  if (!chosen) return undefined;
  const bare = (pattern: RegExp): AddressColumn[] =>
    columns.flatMap(({ name }, index) =>
      pattern.test(wordsOf(name).join("")) ? [{ name, index, kind: "address", group: "" }] : [],
    );
  if (chosen.has("whole")) return [[chosen.get("whole")?.name as string]];
  const hasLocality = chosen.has("city") || chosen.has("postcode");
  if (!hasLocality && !STREET_KINDS.some((kind) => chosen.has(kind))) {
    const [place] = bare(BARE_PLACE);
    if (!place) return undefined;
    chosen.set("address", place);
  }
  // If `street` and a town are given, `address` only repeats them. Without a town, `address` says more.
  if (chosen.has("street") && chosen.has("address")) chosen.delete(hasLocality ? "address" : "street");
  if (chosen.has("postcode") || chosen.has("state")) chosen.delete("region");
  if (chosen.has("city") && (chosen.has("postcode") || chosen.has("state"))) chosen.delete("county");
  const street = chosen.get("street") ?? chosen.get("address");
  // A first column called `no` is a row number.
  const isRowNumber = (index: number): boolean => index === 0 && columns[0]?.name.toLowerCase() !== "number";
  const streetAt = chosen.get("street")?.index ?? Number.NaN;
  const number = bare(BARE_NUMBER).find(({ index }) => Math.abs(index - streetAt) === 1 && !isRowNumber(index));
  const line = [chosen.get("number") ?? number, chosen.get("streetType"), street].flatMap((column) => column ?? []);
  const streetLine = street ? [line.sort((a, b) => a.index - b.index).map(({ name }) => name)] : [];
  return [...streetLine, ...AFTER_STREET.flatMap((kind) => chosen.get(kind) ?? []).map(({ name }) => [name])];
}

/** Picks one column of each kind, all of one address. It fails if there are several addresses and no main one. */
function chooseGroup(candidates: AddressColumn[]): Map<HeaderKind, AddressColumn> | undefined {
  const groupsOf = (kinds: HeaderKind[]): Set<string> =>
    new Set(candidates.filter(({ kind }) => kinds.includes(kind)).map(({ group }) => group));
  const mainGroups = groupsOf(STREET_KINDS).size > 0 ? groupsOf(STREET_KINDS) : groupsOf(["city", "postcode"]);
  if (mainGroups.size > 1 && !mainGroups.has("")) return undefined;
  const [main = ""] = mainGroups.has("") ? [""] : mainGroups;
  const chosen = new Map<HeaderKind, AddressColumn>();
  for (const kind of new Set(candidates.map((candidate) => candidate.kind))) {
    const ofKind = candidates.filter((candidate) => candidate.kind === kind);
    const own = ofKind.filter(({ group }) => group === main);
    if (own.length > 1 && STREET_KINDS.includes(kind)) return undefined;
    const others = ofKind.filter(({ group }) => !mainGroups.has(group) && (kind === "city" || kind === "postcode"));
    const best = own[0] ?? ofKind.find(({ group }) => group === "") ?? (others.length === 1 ? others[0] : undefined);
    if (best) chosen.set(kind, best);
  }
  return chosen;
}
