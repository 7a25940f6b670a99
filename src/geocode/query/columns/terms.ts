// The words that name a part of an address in a header. The words of a term are written without spaces.
import { COUNTRY_HEADERS } from "../../../table/columns.js";

/**
 * A `sure` term is believed unless the column's values speak against it. A `weak` term often means something else, so
 * the values must bear it out. Where a header has terms of several kinds, the earlier kind is tried first.
 */
export const TERMS = {
  whole: {
    sure: `fulladdress completeaddress formattedaddress onelineaddress singlelineaddress addressfull adressecomplete
      direccioncompleta vollstandigeadresse enderecocompleto indirizzocompleto`,
  },
  numberSuffix: {
    sure: `housenumbersuffix streetnumbersuffix addressnumbersuffix numbersuffix numsuffix houseletter hausnummerzusatz
      hausnrzusatz hausnummernzusatz huisletter huisnummertoevoeging toevoeging indicerepetition husbokstav bokstav`,
    weak: "suffix suf sfx fraction frac half zusatz toev rep repetition indrep bis letra lettera letter esponente",
  },
  number: {
    sure: `housenumber houseno housenum housenr streetnumber streetno streetnum stnumber stnum stno buildingnumber
      buildingno bldgno civicnumber addressnumber addrnum addressno paon hausnummer hausnr hnr numerovoie numvoie
      numerorue numeroexterior numexterior numeroext numext noexterior numerocivico civico huisnummer huisnr husnummer husnr gatunummer
      numerdomu nrdomu numerbudynku nrbudynku čísloorientační číslopopisné číslodomovní súpisnéčíslo házszám kapıno
      номердома 番地 门牌号 門牌號 건물번호 เลขที่ sốnhà`,
  },
  /** A house number only beside a street. */
  bareNumber: {
    sure: "number no num nr numero nummer n",
    weak: "nbr nro nu block numer numar číslo szám broj αριθμός building bldg house haus civic altura porta дом будинок",
  },
  preDirection: { sure: "predir predirection predirectional", weak: "prefix pfx pre prd" },
  postDirection: { sure: "postdir postdirection postdirectional sufdir suffixdirection", weak: "suffix post pod" },
  direction: { weak: "direction directional dir quadrant quad" },
  streetType: {
    sure: `streettype sttype streetsuffix roadtype typevoie typvoie tipovia tipovial tipovialidad tipologradouro tipusvia
      közterületjellege`,
    weak: "type typ tipo suffix suf sfx mode st dug toponimo",
  },
  city: {
    sure: `city town posttown postaltown postalcity towncity citytown ville stadt ort wohnort ciudad población città
      cidade plaats woonplaats plaatsnaam vestigingsplaats poststed postort postdistrikt postnrby bynavn kaupunki
      postitoimipaikka miasto miejscowość město település város oraș localitate localitatea şehir πόλη город місто
      населённыйпункт населенийпункт населеномясто ciutat població miestas pilsēta thànhphố tỉnhthànhphố 市 kabupaten kabkota
      عنوانالمدينة المدينة مدينة עיר ישוב יישוב शहर 市区町村 市町村 市区郡 城市 縣市 시군구 시군 도시 อำเภอ`,
    weak: "cty by sted stad kota kab ilçe grad linn mjesto orte poczta град",
  },
  municipality: {
    sure: `municipality commune gemeinde municipio municipi comune comuna concelho gemeente gemeentenaam kommune kommun
      kommunenavn kunta gmina obec община δήμος alcaldía`,
    weak: "mun muni com nomcom township",
  },
  /** A suburb beside a town, and otherwise the town. */
  suburb: {
    sure: `suburb locality village localité localidad localidade località ortschaft ortsteil frazione bairro colonia
      asentamiento asentamientohumano lieudit částobce mahalle kelurahan kecamatan barangay phường phườngxã 区 區 quận quậnhuyện ตำบล แขวง เขต 区县 區縣
      鄉鎮市區 行政區 읍면동`,
    weak: "desa asent",
  },
  /** It stands in for a town that the file lacks. */
  district: {
    sure: "borough boro district neighborhood neighbourhood distrito barrio quartier stadtteil dzielnica freguesia район",
    weak: "community place placename area bezirk parish wilayah",
  },
  postcode: {
    sure: `postcode postalcode postal zip zipcode zip5 zippostalcode postalzipcode codepostal cp plz postleitzahl
      códigopostal codpostal codipostal codepostale codicepostale cap cep eircode pincode postnummer postnr postinumero
      kodpocztowy psč irányítószám postakodu kodepos poskod ταχυδρομικόςκώδικας почтовыйиндекс поштовийіндекс מיקוד
      郵便番号 邮政编码 邮编 郵遞區號 우편번호 รหัสไปรษณีย์`,
    weak: "pcode postcd pc pcd pin npa irsz τκ индекс індекс zp",
  },
  country: {
    sure: `${COUNTRY_HEADERS} ülke страна країна χώρα ország 国家 國家 국가 ประเทศ quốcgia negara`,
    weak: "ctry cntry nation nazione kraj maa země stát 国",
  },
  state: {
    sure: `state province stateprovince provincestate stateorprovince stateregion prov état bundesland kanton canton estado
      provincia provinsi propinsi prefecture entidadfederativa uf województwo județ megye vármegye область 都道府県
      省 省份 시도 จังหวัด tỉnh tỉnhthành`,
    weak: "st stalp stabbr entidad il negeri",
  },
  region: { sure: "region comunidadautónoma", weak: "regione provincie departamento fylke län kraj регион" },
  county: { sure: "county département landkreis kreis" },
  street: {
    sure: `street streetname stname streetline road roadname thoroughfare rue voie nomvoie straße str straßenname
      straßehausnummer straßeundhausnummer straßenr straßehausnr calle via vial vialidad carrer rua logradouro straat
      straatnaam ulica ulice utca közterület strada sokak cadde vejnavn gatenavn gatunamn улица вулиця οδός רחוב 町名 도로명
      ถนน`,
    weak: "st strt gate gata vej vei katu jalan đường 路",
  },
  address: {
    sure: `address addresses addr addressline addrline streetaddress adress addres adresse adresseligne anschrift adresszeile
      dirección domicilio indirizzo endereço morada adres adresa adreça adresas adrese aadress osoite katuosoite lähiosoite
      gatuadress gateadresse heimilisfang alamat địachỉ διεύθυνση адрес адреса כתובת العنوان عنوان آدرس पता ที่อยู่ 住所 所在地
      地址 주소 도로명주소 소재지`,
    weak: "add adr ad addy line ligne zeile cím domicili naslov ubicazione intersection",
  },
  /** The second line of an address. */
  addition: { sure: "complémentadresse complémentdadresse adresszusatz" },
  /** The address only if its values show it, or if nothing else is. */
  place: { weak: "location place query lieu localisation emplacement standort ubicación lugar site premises" },
} satisfies Record<string, { sure?: string; weak?: string }>;

export type Kind = keyof typeof TERMS;

/** These words add nothing to a header: `city_name` is `city`. */
export const FILLER =
  /^(name|names|nm|nom|nome|nombre|naam|navn|namn|nazwa|nazev|libelle|lib|text|txt|desc|de|du|do|da|del|di|d|l?a|of|the|or|and|und|et|y|e|en|eng|english|abbr|abbrev|sigla|sg|ds|dsc|nomb|名|名称|명)$/;

/** With one of these words a header is never a part of the address: `email_address`, `city_of_birth`. */
export const OTHER_MEANING =
  /^(email|courriel|electronique|correo|electronico|ip|ipv[46]|mac|web|website|url|internet|internetadres|wallet|birth|born|naissance|nacimiento|origin|lat|latitude|lon|lng|longitude|x|phone|tel|telephone|telefon|telefono|fax|geo)$/;

/** With one of these words the values must bear a header out: `city_id`, `state_code`. */
export const DOUBTFUL =
  /^(mail|id|key|insee|fips|type|status|count|population|size|area|valid|verified|market|council|code|cod|codigo|codice|kod|cve)$/;

/** These doubtful words are no group: where the values bear it out, `state_id` is the state. */
export const CODE = /^(id|code|cod|co|codigo|codice|kod|cve)$/;

/** The groups of columns that hold the place itself, and those that hold where its post goes or its owner is. */
export const VISITING =
  /\b(phys?|physical|visit\w*|site|situs|location|loc|l|premises?|property|prop|facility|practice|branch|br|besoks?|besogs?|besuchs?|besucher|bezoek|vestigings?|kaynti|forretnings?|beliggenhets?|standort|fakticheskij|фактический)(adr\w+)?\b/;
export const SECONDARY =
  /\b(mail\w*|m|post(adr\w+)?|postal[e]?|posti|po|box|postbus|postfach|corr\w*|korr\w*|owners?|own|contact|agent|contractor|applicant|hq|head|headquarters|registered|legal|parent|office|operator|old|former|previous|alt|cross|entre|nearest|suite|unit|apt|[2-9])\b|юридич|지번|カナ/;
