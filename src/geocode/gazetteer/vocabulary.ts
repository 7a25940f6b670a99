// Words that tell the parts of an address apart, normalised by `nameWords`.

import { nameWords } from "./normalize.js";

function wordSet(list: string): Set<string> {
  return new Set(nameWords(list));
}

/** These follow the name of a street in English: "London Road". */
export const ENGLISH_STREET_SUFFIXES = wordSet(`
  street st streets road rd avenue ave av boulevard blvd lane ln drive dr way court ct place pl square sq terrace
  crescent cres close circle cir highway hwy parkway pkwy pike turnpike trail row walk parade broadway alley mews`);

/** These end the name of a street or a building, so a town may come next. */
export const STREET_SUFFIXES = new Set([
  ...ENGLISH_STREET_SUFFIXES,
  ...wordSet(`
    strasse str weg platz allee gasse straat laan gatan gade vej utca ut cd cad caddesi sokak ro gil dori marg
    улица вулиця проспект переулок шоссе building tower house hall centre center plaza mall hotel library museum school college university hospital
    church station airport campus estate park`),
]);

/** In "Hauptstraße" and "Kerkstraat", the suffix is part of the word. */
export const COMPOUND_STREET =
  /...(?:strasse|str|weg|platz|allee|gasse|straat|laan|gracht|gatan|vagen|gade|vej|katu|steenweg|veien|vegen)$/;

/** These come before the name of a street: "Rue de Lyon". */
export const STREET_PREFIXES = wordSet(`
  rue avenue av ave boulevard bd place quai chemin impasse allee route cours via viale piazza corso calle avenida
  avda paseo plaza carrer carrera camino rua praca travessa alameda estrada ul ulica aleja strada jalan jl
  chaussee carretera ctra autovia ronda pasaje rodovia largo piazzale contrada bulevardul calea soseaua
  ул улица вул вулиця пр просп проспект пер переулок пров бульвар пл площадь шоссе`);

export const PARTICLES = wordSet("de du des la le les d l di del della dei da do dos das el los las of the");

/** These come between a street's prefix and the name of a saint: "Rue Saint-Denis". */
export const SAINTS = wordSet("saint san santa santo sao sant");

export const ARTICLES = wordSet(
  "the la le les l el los las els es sa ses s o a os as il lo i gli de den het t der die das al",
);

/** Before a name, these say that it is a town. They are no stop words, since some are towns themselves. */
export const TOWN_PREFIXES = wordSet("kota kab kec ciudad cidade ville bandar mun г гор город м місто смт пос");

/** These join a town to the river or district that sets it apart: "Frankfurt am Main". */
export const CONNECTIVES = wordSet("am an im in bei ob a i sur en on by");

export const COMPASS_POINTS = wordSet("n s e w ne nw se sw");

/** Beside a name, these say that it is an area and not a town: "Orange County". */
export const COUNTY_WORDS = wordSet("county co parish landkreis kreis");

/** These may stand beside a name without changing which place it means. */
export const STOP_WORDS = new Set([
  ...COUNTY_WORDS,
  ...wordSet(`
    city town village twp borough municipality district region province state prefecture governorate department
    oblast voivodeship canton metropolitan greater downtown central capital of the near cedex arrondissement
    provincia departement regierungsbezirk stadt kreisfreie gemeente kommun si gu gun shi ku ken
    kabupaten kecamatan ilcesi kommune provincie comune municipio departamento partido`),
]);

/** People type these in place of an address, or in any address. Each is also a town somewhere. */
export const PLACEHOLDERS = wordSet(`
  na nan none null nil no yes unknown test tbd tba home office online remote same po box pobox saint broadway`);
