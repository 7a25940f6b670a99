// The words of street names that people shorten. The first word of each group stands for all of them.
import { fold } from "../gazetteer/normalize.js";

/** These begin a name in French, Spanish, Italian and Portuguese. */
const LEADING_TYPES = `r rue rua, av ave avenue avenida avda avd avinguda aven, bd boulevard blvd bld boul bvd blv bulevar,
  pl place plaza pza plz platz placa, imp impasse, all allee allees, ch chemin che chem, rte route rt, quai qu, crs cours,
  sq square, pass passage pas pasaje psje pje, rpt rondpoint, espl esplanade, cite, villa vla, sen sente sentier, prom promenade,
  res residence, lot lotissement, c calle cl cll carrer, cra carrera, ctra carretera, paseo pso po passeig, cam camino cno cmno,
  rda ronda, v via, vle viale, piazza pzza, ple piazzale, cso corso, vic vicolo, lgo largo lg, pc praca pca pr,
  tv travessa trav travesia, al alameda, estr estrada, rod rodovia`;

/** These end a name in English, and in German and Dutch where they are written apart. */
const TRAILING_TYPES = `st street saint sainte ste sankt sint, rd road, dr drive drv doctor docteur doktor doutor, ln lane,
  ct court crt, cir circle circ, ter terrace terr tce, cres crescent, hwy highway, pkwy parkway pky, trl trail, way wy,
  aly alley, tpke turnpike tnpk, expy expressway, fwy freeway, loop lp, pike, row, walk, close, grv grove, gdns gardens,
  pde parade, xing crossing, ext extension, cv cove, path, run, str strasse straat strada, weg, laan, gasse,
  gt gate gaten gata gatan gade, vn vei veien veg vegen vej vag vagen, kt katu`;

const OTHER_WORDS = `n north nord, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest,
  mt mount mont, mtn mountain, ft fort, hts heights, hl hill, holw hollow, pt point pointe, lk lake, crk creek, brk brook,
  rdg ridge, vly valley, spg spring, ctr center centre, pk park, jct junction, mdw meadow, ests estates, jr junior,
  gal general gen gral, mal marechal, cdt commandant, cne capitaine capt captain, col colonel coronel, lt lieutenant,
  pdt president presidente pres, prof professeur professor profesor, mgr monseigneur, fbg faubourg fg, gd grand grande gde,
  san sao, santa sta, santo sto, burg burgemeester burgermeister buergermeister bgm, gov governor, kon koningin koning, gl gammel gamle gamla,
  1 first premier eerste, 2 second tweede, 3 third derde, 4 fourth quatre, 5 fifth, 6 sixth, 7 seventh, 8 eighth huit, 9 ninth, 10 tenth,
  11 eleventh onze, 12 twelfth, 14 quatorze`;

const groupsOf = (list: string): string[][] => list.split(",").map((group) => fold(group).trim().split(/\s+/));
const firstsOf = (list: string): Set<string> => new Set(groupsOf(list).map(([first = ""]) => first));

export const SHORT_FORMS = new Map(
  groupsOf([LEADING_TYPES, TRAILING_TYPES, OTHER_WORDS].join()).flatMap(([first = "", ...others]) =>
    [first, ...others].map((word) => [word, first] as const),
  ),
);
export const LEADING = firstsOf(LEADING_TYPES);
export const STREET_TYPES = new Set([...LEADING, ...firstsOf(TRAILING_TYPES)]);

/** After a leading type, as in `rue de la Paix`, people leave these out at will. */
export const ARTICLES = new Set(
  "de du des la le les d l di del della dello delle dei degli da do dos das el los las".split(" "),
);

/** Some registers write these types in two letters, which mean something else anywhere but at the end of an English name. */
export const LAST_TYPES = new Map(
  Object.entries({ la: "ln", c: "close", tr: "trl", te: "ter", bv: "bd", pw: "pkwy", py: "pkwy", hw: "hwy" }),
);

/** The endings of one-word names, as in `Hauptstraße` and `Storgatan`, with their short forms. */
export const ENDINGS: [RegExp, string][] = [
  [/(?<=..)(strasse|strase|straat|straede)$/, "str"],
  [/(?<=..)(platz|plein|plass|plassen|plads)$/, "pl"],
  [/(?<=..)allee?$/, "all"],
  [/(?<=...)(gatan|gaten|gata|gate|gade)$/, "gt"],
  [/(?<=...)(vagen|veien|vegen|vag|vei|veg|vej)$/, "vn"],
  [/(?<=...)katu$/, "kt"],
];
