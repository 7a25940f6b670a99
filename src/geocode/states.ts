// The codes of states and provinces, for the countries whose addresses use them.

import type { Place } from "./place.js";

/** Each state's FIPS number, postal code and name. */
const US_STATES = `01 AL Alabama, 02 AK Alaska, 04 AZ Arizona, 05 AR Arkansas, 06 CA California, 08 CO Colorado,
  09 CT Connecticut, 10 DE Delaware, 11 DC District of Columbia, 12 FL Florida, 13 GA Georgia, 15 HI Hawaii, 16 ID Idaho,
  17 IL Illinois, 18 IN Indiana, 19 IA Iowa, 20 KS Kansas, 21 KY Kentucky, 22 LA Louisiana, 23 ME Maine, 24 MD Maryland,
  25 MA Massachusetts, 26 MI Michigan, 27 MN Minnesota, 28 MS Mississippi, 29 MO Missouri, 30 MT Montana, 31 NE Nebraska,
  32 NV Nevada, 33 NH New Hampshire, 34 NJ New Jersey, 35 NM New Mexico, 36 NY New York, 37 NC North Carolina,
  38 ND North Dakota, 39 OH Ohio, 40 OK Oklahoma, 41 OR Oregon, 42 PA Pennsylvania, 44 RI Rhode Island,
  45 SC South Carolina, 46 SD South Dakota, 47 TN Tennessee, 48 TX Texas, 49 UT Utah, 50 VT Vermont, 51 VA Virginia,
  53 WA Washington, 54 WV West Virginia, 55 WI Wisconsin, 56 WY Wyoming, 60 AS American Samoa, 66 GU Guam,
  69 MP Northern Mariana Islands, 72 PR Puerto Rico, 78 VI Virgin Islands`;

const STATES: Record<string, string> = {
  US: US_STATES,
  CA: `AB Alberta, BC British Columbia, MB Manitoba, NB New Brunswick, NL Newfoundland and Labrador, NS Nova Scotia,
    NT Northwest Territories, NU Nunavut, ON Ontario, PE Prince Edward Island, QC Quebec, QC Québec, SK Saskatchewan,
    YT Yukon`,
  AU: `ACT Australian Capital Territory, NSW New South Wales, NT Northern Territory, QLD Queensland, SA South Australia,
    TAS Tasmania, VIC Victoria, WA Western Australia`,
};

interface State {
  fips?: string;
  code: string;
  name: string;
}

const parsed = new Map<string, State[]>();

function statesOf(country: string): State[] {
  const states =
    parsed.get(country) ??
    [...(STATES[country] ?? "").matchAll(/(?:(\d\d) )?([A-Z]+) ([^,]+)/g)].map(([, fips, code = "", name = ""]) => ({
      fips,
      code,
      name,
    }));
  parsed.set(country, states);
  return states;
}

export function usStateName(fips: string): string | undefined {
  return statesOf("US").find((state) => state.fips === fips)?.name;
}

/** Returns the code without its country, as `VT` for `US-VT`. Some providers give a name where they have no code. */
export function toStateCode(text: string | undefined): string | undefined {
  return /^(?:[A-Z]{2}-)?([A-Z\d]{1,3}|[a-z]{1,3})$/.exec(text ?? "")?.[1]?.toUpperCase();
}

/** The provider's own code, or else the one for the state's name. */
export function stateCodeOf({ state_code, state, country_code = "" }: Place): string | undefined {
  if (state_code !== undefined || state === undefined) return state_code;
  const name = state.toLowerCase().replace(/^washington,? d\.?c\.?$/, "district of columbia");
  return statesOf(country_code).find((known) => known.name.toLowerCase() === name)?.code ?? toStateCode(state);
}
