// A query is its answer's key in a cache. So beside an address on one line, we repeat just the parts that version 1 did.
import type { Candidate } from "./candidates.js";
import { isStreetKind } from "./header.js";
import { namesLocality } from "./values.js";

/** The terms by which version 1 knew a street or an area. Never add to them. */
const KNOWN_TERMS = new RegExp(
  `(^| )(${`street road rue voie strasse str calle via rua logradouro straat ulica
    city town posttown postaltown locality municipality village suburb ville commune localite stadt ort wohnort ortschaft gemeinde
    ciudad localidad municipio poblacion citta comune cidade plaats woonplaats county departement landkreis kreis
    state province prov etat bundesland kanton canton estado provincia region postcode post.code postal postalcode zip zipcode
    codepostal cp plz postleitzahl codigopostal codpostal cap cep
    streetname roadname nomvoie libellevoie nomrue strassenname nombrevia straatnaam`.replace(/\s+/g, "|")})( |$)`,
);

const isKnown = ({ words }: Candidate): boolean => KNOWN_TERMS.test(words.join(" "));

/** The columns that only repeat what `address` holds, and that version 1 did not send with it. */
function newRepeats(address: Candidate, others: Candidate[]): Candidate[] {
  // Beside `address`, version 1 took `address_street` and `address_city` for another address.
  const isOffshoot = ({ words }: Candidate): boolean => address.words.every((word) => words.includes(word));
  const hasOffshoots = others.some((column) => column.kind === "street" && isOffshoot(column));
  const known = others.filter((column) => isKnown(column) && !(hasOffshoots && isOffshoot(column)));
  // It preferred `street` to `address` only beside a town or a postcode.
  const hasLocality = known.some(({ kind }) => !isStreetKind(kind));
  const wasSent = (column: Candidate): boolean =>
    column.kind === "country" || column.line > 1 || (hasLocality && known.includes(column));
  return others.filter((column) => !wasSent(column) && column.values.isWithin(address.values));
}

/** If one of the `members` holds addresses on one line, it takes the place of the parts that newly repeat it. */
export function withoutNewRepeats(parts: Candidate[][], members: Candidate[]): Candidate[][] {
  const streetLine = parts.find((part) => part.some(({ kind, line }) => isStreetKind(kind) && line === 1));
  for (const address of members.filter(({ kind, line, isSure }) => kind === "address" && line === 1 && isSure)) {
    const others = parts.flat().filter((column) => column !== address);
    const repeats = newRepeats(address, others);
    const isRepeated = (part: Candidate[]): boolean => part.every((one) => one === address || repeats.includes(one));
    if (repeats.length > 0 && streetLine && isRepeated(streetLine) && address.values.share(namesLocality) > 0.5)
      return parts.flatMap((part) => (part === streetLine ? [[address]] : isRepeated(part) ? [] : [part]));
  }
  return parts;
}
