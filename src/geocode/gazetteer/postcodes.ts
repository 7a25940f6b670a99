// Finds postcodes among the tokens. Only US ZIP codes have coordinates in the index. For British, Canadian and French
// postcodes, the first characters give a zone.

import { type Gazetteer, NONE } from "./gazetteer.js";
import { codeKey, featureOf } from "./index-file.js";
import type { Mention } from "./mentions.js";
import { keyOf } from "./normalize.js";
import { beside, textBeside } from "./streets.js";
import type { Token } from "./tokens.js";

export interface Zip {
  id: number;
  country: number;
  code: string;
  /** The position of its token. */
  at: number;
  /** Only the US writes ZIP+4. */
  hasPlusFour: boolean;
  /** The position of the name that follows the code, as is usual in Europe. */
  nextNameAt: number | undefined;
}

/** Finds the last number that could be a ZIP code. The caller judges whether the address is American. `mayBeShort` allows a code without its leading zeros. */
export function findZip(
  gazetteer: Gazetteer,
  tokens: Token[],
  mentions: Mention[],
  mayBeShort: boolean,
): Zip | undefined {
  for (let index = tokens.length - 1; index >= 0; index--) {
    const token = tokens[index];
    const match = token?.type === "number" && token.text.length > 2 && /^(\d{3,5})(-?\d{4})?$/.exec(token.text);
    if (!match) continue;
    const [, digits = "", plusFour] = match;
    const next = beside(tokens, index, 1);
    const previous = beside(tokens, index, -1);
    const isHouseNumber =
      next?.type === "word" &&
      !previous &&
      !mentions.some(({ start, hasClearEnd }) => start === index + 1 && hasClearEnd);
    if (isHouseNumber || /^(?:box|suite|st|unit|apt|no)$/.test(previous?.text ?? "")) continue;
    // Spreadsheets drop leading zeros.
    const followsArea = mentions.some(({ end, areas }) => end === index && areas.length > 0);
    if (digits.length < 5 && !mayBeShort) continue;
    if (digits.length < 5 && token.role !== "postcode" && !followsArea && tokens.length > 1) continue;
    const code = digits.padStart(5, "0");
    const id = gazetteer.byZip(code);
    if (id === NONE) continue;
    const nextNameAt = next?.type === "word" && !followsArea ? index + 1 : undefined;
    const hasPlusFour = digits.length === 5 && plusFour?.length === 5;
    return { id, country: gazetteer.country(id), code, at: index, hasPlusFour, nextNameAt };
  }
  return undefined;
}

export function followsPostcode(tokens: Token[], { start }: Mention): boolean {
  return /^\d{5}$/.test(textBeside(tokens, start, -1));
}

export interface Zone {
  country: number;
  /** The area that contains the postcode, or the town at the centre of its zone. */
  anchor: number;
  /** The zone is a single city, so that city is a fair answer. */
  isCity: boolean;
}

function table(entries: string): Map<string, string> {
  return new Map(entries.split(/,\s+/).map((entry) => entry.toLowerCase().split("=") as [string, string]));
}

/** The first letter of a Canadian postcode gives the province's GeoNames code. Two territories share X. */
const CANADIAN_PROVINCES = table(`A=05, B=07, C=09, E=04, G=10, H=10, J=10, K=08, L=08, M=08, N=08, P=08, R=03, S=11,
  T=01, V=02, Y=12`);
const CANADIAN_CITIES = table("H=Montreal, M=Toronto");

/** The letters of a British postcode give its post town. Each of these areas is one city and its suburbs. */
const CITY_AREAS = table(`E=London, EC=London, N=London, NW=London, SE=London, SW=London, W=London, WC=London,
  BR=Bromley, CR=Croydon, EN=Enfield Town, HA=Harrow, IG=Ilford, RM=Romford, SM=Sutton, TW=Twickenham, UB=Southall,
  WD=Watford, B=Birmingham, BL=Bolton, FY=Blackpool, G=Glasgow, HD=Huddersfield, HX=Halifax, L=Liverpool, LS=Leeds,
  LU=Luton, M=Manchester, OL=Oldham, SR=Sunderland, WF=Wakefield, WN=Wigan, WS=Walsall, WV=Wolverhampton`);

const WIDE_AREAS = table(`AB=Aberdeen, AL=St Albans, BA=Bath, BB=Blackburn, BD=Bradford, BH=Bournemouth, BN=Brighton,
  BS=Bristol, BT=Belfast, CA=Carlisle, CB=Cambridge, CF=Cardiff, CH=Chester, CM=Chelmsford, CO=Colchester,
  CT=Canterbury, CV=Coventry, CW=Crewe, DA=Dartford, DD=Dundee, DE=Derby, DG=Dumfries, DH=Durham, DL=Darlington,
  DN=Doncaster, DT=Dorchester, DY=Dudley, EH=Edinburgh, EX=Exeter, FK=Falkirk, GL=Gloucester, GU=Guildford,
  HG=Harrogate, HP=Hemel Hempstead, HR=Hereford, HS=Stornoway, HU=Hull, IP=Ipswich, IV=Inverness, KA=Kilmarnock,
  KT=Kingston upon Thames, KW=Kirkwall, KY=Kirkcaldy, LA=Lancaster, LD=Llandrindod Wells, LE=Leicester, LL=Llandudno,
  LN=Lincoln, ME=Rochester, MK=Milton Keynes, ML=Motherwell, NE=Newcastle upon Tyne, NG=Nottingham, NN=Northampton,
  NP=Newport, NR=Norwich, OX=Oxford, PA=Paisley, PE=Peterborough, PH=Perth, PL=Plymouth, PO=Portsmouth, PR=Preston,
  RG=Reading, RH=Redhill, S=Sheffield, SA=Swansea, SG=Stevenage, SK=Stockport, SL=Slough, SN=Swindon, SO=Southampton,
  SP=Salisbury, SS=Southend-on-Sea, ST=Stoke-on-Trent, SY=Shrewsbury, TA=Taunton, TD=Galashiels, TF=Telford,
  TN=Tonbridge, TQ=Torquay, TR=Truro, TS=Middlesbrough, WA=Warrington, WR=Worcester, YO=York, ZE=Lerwick`);

function largestTown(gazetteer: Gazetteer, name: string | undefined, country: number): number {
  const postings = (name && gazetteer.lookUp(keyOf(name))) || [];
  return postings.map(featureOf).find((id) => gazetteer.kind(id) === "town" && gazetteer.contains(country, id)) ?? NONE;
}

function britishZone(gazetteer: Gazetteer, postcode: string): Zone {
  const letters = postcode.replace(/\d.*/, "");
  const country = gazetteer.countryByCode("GB");
  const name = CITY_AREAS.get(letters) ?? WIDE_AREAS.get(letters);
  const anchor = largestTown(gazetteer, name, country);
  return { country, anchor, isCity: anchor !== NONE && CITY_AREAS.has(letters) };
}

function canadianZone(gazetteer: Gazetteer, postcode: string): Zone {
  const country = gazetteer.countryByCode("CA");
  const letter = postcode.charAt(0);
  // A zero marks a rural code.
  const city = postcode.charAt(1) === "0" ? NONE : largestTown(gazetteer, CANADIAN_CITIES.get(letter), country);
  const anchor = city || gazetteer.byKey(codeKey.area(`CA.${CANADIAN_PROVINCES.get(letter)}`));
  return { country, anchor, isCity: city !== NONE };
}

/** Finds the zone of a postcode whose pattern shows its country. */
export function findZone(gazetteer: Gazetteer, tokens: Token[]): Zone | undefined {
  const token = tokens.findLast(({ type }) => type === "british" || type === "canadian");
  if (!token) return undefined;
  return token.type === "british" ? britishZone(gazetteer, token.text) : canadianZone(gazetteer, token.text);
}

/** The index has these as countries. */
const OVERSEAS_FRANCE = table("971=GP, 972=MQ, 973=GF, 974=RE, 975=PM, 976=YT, 986=WF, 987=PF, 988=NC");

/** Finds the department that the address is in, assuming that it is French. */
export function frenchDepartment(gazetteer: Gazetteer, tokens: Token[]): number {
  const code = tokens.findLast(
    ({ type, text, role }) => type === "number" && (role === "postcode" ? /^\d{4,5}$/ : /^\d{5}$/).test(text),
  )?.text;
  if (!code) return NONE;
  const overseas = code.length === 5 && OVERSEAS_FRANCE.get(code.slice(0, 3));
  if (overseas) return gazetteer.countryByCode(overseas.toUpperCase());
  return gazetteer.byKey(codeKey.area(`FR..${code.padStart(5, "0").slice(0, 2)}`));
}
