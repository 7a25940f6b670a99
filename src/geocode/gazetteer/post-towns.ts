// The letters of a British postcode stand for the town at the centre of its area.

import { featureOf, type Gazetteer, NONE } from "./gazetteer.js";
import { KeyHash } from "./layout.js";
import type { Zone } from "./postcodes.js";
import { keyOf } from "./words.js";

function table(entries: string): Map<string, string> {
  return new Map(entries.split(/,\s+/).map((entry) => entry.toLowerCase().split("=") as [string, string]));
}

/** Areas that are one city and its suburbs. */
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

export function britishPostTown(gazetteer: Gazetteer, postcode: string): Zone {
  const letters = postcode.replace(/\d.*/, "");
  const country = gazetteer.countryByCode("GB");
  const name = CITY_AREAS.get(letters) ?? WIDE_AREAS.get(letters);
  const namesakes = (name && gazetteer.lookUp(new KeyHash().add(keyOf(name)))) || [];
  const anchor = namesakes
    .map(featureOf)
    .find((id) => gazetteer.kind(id) === "town" && gazetteer.contains(country, id));
  return { country, anchor: anchor ?? NONE, isCity: anchor !== undefined && CITY_AREAS.has(letters) };
}
