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

type Kind = keyof typeof VOCABULARY;

const KINDS = new Map(
  Object.entries(VOCABULARY).flatMap(([kind, names]) => names.split(" ").map((name) => [name, kind as Kind])),
);
const ROLES: Partial<Record<Kind, AddressRole>> = {
  whole: "street",
  number: "number",
  street: "street",
  address: "street",
  city: "city",
  county: "county",
  state: "state",
  region: "state",
  postcode: "postcode",
  country: "country",
};
const STREETS: Kind[] = ["whole", "street", "address"];
/** They add nothing to a header: `city_name` is `city`. */
const FILLER = /^(name|nom|nombre|libelle|lib|text|de|du|la|of|the)$/;
/** They make it something else: `email_address`, `city_id`. */
const OTHER =
  /^(e?mail|courriel|electronique|correo|electronico|ip|ipv[46]|mac|web|website|url|internet|wallet|id|key|insee|fips|type|status|count|population|size|area|birth|naissance|origin|lat|latitude|lon|lng|longitude|x|y|phone|valid|verified|market|geo)$/;
/** These mean a house number only next to a street, and an address only where nothing else does. */
const BARE_NUMBER = /^(number|no|num|nr|numero|nummer|n)$/;
const BARE_PLACE = /^(location|place|query|lieu|localisation|emplacement|standort|ubicacion|lugar)$/;
const NUMBERED_HEADER = /(add?r\p{L}*|line|ligne|zeile|street|direcci.n|field|col|column) \d$/iu;
const POSTCODE = /^(\d{5}(-\d{4})?|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z][A-Z\d]\d?)$/;

interface Candidate {
  name: string;
  index: number;
  kind: Kind;
  /** The rest of the header: `billing` in `billing_city`. */
  group: string;
}

function classify(header: string): Pick<Candidate, "kind" | "group"> | undefined {
  const words = header.length > 80 ? [] : wordsOf(header);
  for (let length = words.length; length > 0; length--) {
    for (let start = words.length - length; start >= 0; start--) {
      const term = words.slice(start, start + length).join("");
      const kind = KINDS.get(term);
      if (!kind) continue;
      const rest = words.toSpliced(start, length).filter((word) => !FILLER.test(word));
      const coded = rest.includes("code") && kind !== "state" && kind !== "country" && kind !== "postcode";
      const ambiguous = rest.length > 0 && /^(cap|cp|via|land|str|prov|road|postal)$/.test(term);
      if (rest.length > 2 || coded || ambiguous || rest.some((word) => OTHER.test(word))) return undefined;
      return { kind, group: rest.filter((word) => word !== "code").join(" ") };
    }
  }
  return undefined;
}

export function roleOf(header: string): AddressRole | undefined {
  const kind = classify(header)?.kind;
  return kind && ROLES[kind];
}

/** Whether a cell is, beyond doubt, the header of an address column and not a title or an address. */
export function isAddressHeader(cell: string): boolean {
  const found = classify(cell);
  if (found) return found.group === "" || !/\s/.test(cell.trim());
  return BARE_PLACE.test(wordsOf(cell).join(""));
}

/** Whether a cell is a street address, a postcode or a country, as no header is. */
export function isAddressPart(cell: string): boolean {
  if (NUMBERED_HEADER.test(cell)) return false;
  return STREET_ADDRESS.test(cell) || POSTCODE.test(cell) || (cell.length > 3 && countryCode(cell) !== undefined);
}

/** The address as groups of columns: those within a group make up the street line. None where unsure. */
export function findAddressColumns(columns: Columns): string[][] | undefined {
  const candidates = columns.flatMap(({ name, label }, index) => {
    const found = classify(label ?? name);
    return found ? [{ name, index, ...found }] : [];
  });
  const chosen = chooseGroup(candidates);
  if (!chosen) return undefined;
  const bare = (pattern: RegExp): Candidate[] =>
    columns.flatMap(({ name }, index) =>
      pattern.test(wordsOf(name).join("")) ? [{ name, index, kind: "address", group: "" }] : [],
    );
  if (chosen.has("whole")) return [[chosen.get("whole")?.name as string]];
  const located = chosen.has("city") || chosen.has("postcode");
  if (!located && !STREETS.some((kind) => chosen.has(kind))) {
    const [place] = bare(BARE_PLACE);
    if (!place) return undefined;
    chosen.set("address", place);
  }
  // Beside a street and a town, `address` repeats them; without a town it is the fuller one.
  if (chosen.has("street") && chosen.has("address")) chosen.delete(located ? "address" : "street");
  if (chosen.has("postcode") || chosen.has("state")) chosen.delete("region");
  if (chosen.has("city") && (chosen.has("postcode") || chosen.has("state"))) chosen.delete("county");
  const street = chosen.get("street") ?? chosen.get("address");
  // A first column called `no` counts rows.
  const beside = bare(BARE_NUMBER).find(
    ({ index }) =>
      street &&
      chosen.has("street") &&
      Math.abs(index - street.index) === 1 &&
      (index > 0 || columns[0]?.name.toLowerCase() === "number"),
  );
  const line = [chosen.get("number") ?? beside, chosen.get("streetType"), street].filter(
    (column) => column !== undefined,
  );
  const rest = (["line2", "line3", "city", "county", "state", "region", "postcode", "country"] as const).flatMap(
    (kind) => chosen.get(kind) ?? [],
  );
  const streetLine = street ? [line.sort((a, b) => a.index - b.index).map(({ name }) => name)] : [];
  return [...streetLine, ...rest.map(({ name }) => [name])];
}

/** One column of each kind, all of one address. None if there are several addresses and none stands out. */
function chooseGroup(candidates: Candidate[]): Map<Kind, Candidate> | undefined {
  const groupsOf = (kinds: Kind[]): Set<string> =>
    new Set(candidates.filter(({ kind }) => kinds.includes(kind)).map(({ group }) => group));
  const owners = groupsOf(STREETS).size > 0 ? groupsOf(STREETS) : groupsOf(["city", "postcode"]);
  if (owners.size > 1 && !owners.has("")) return undefined;
  const [main = ""] = owners.has("") ? [""] : owners;
  const chosen = new Map<Kind, Candidate>();
  for (const kind of new Set(candidates.map((candidate) => candidate.kind))) {
    const ofKind = candidates.filter((candidate) => candidate.kind === kind);
    const own = ofKind.filter(({ group }) => group === main);
    if (own.length > 1 && STREETS.includes(kind)) return undefined;
    const strays = ofKind.filter(({ group }) => !owners.has(group) && (kind === "city" || kind === "postcode"));
    const best = own[0] ?? ofKind.find(({ group }) => group === "") ?? (strays.length === 1 ? strays[0] : undefined);
    if (best) chosen.set(kind, best);
  }
  return chosen;
}
