// The code pages that can be detected, and how the languages written in them use their letters.

export interface Language {
  /** `common` and `rare` are tried at each non-ASCII letter of a word in lower case. Other letters are foreign. */
  common: RegExp;
  rare: RegExp;
  /** Set for an alphabet other than Latin. Empty if the script does not alternate vowels and consonants. */
  vowels?: string;
  /** For a script of two bytes a character: the range that its standard gives to everyday ones. */
  everyday?: [first: number, last: number];
}

export interface CodePage {
  encoding: string;
  label: string;
  languages: Language[];
}

function language(common: string, rare = "(?!)", more: Partial<Language> = {}): Language {
  return { common: new RegExp(common, "uy"), rare: new RegExp(rare, "uy"), ...more };
}

const END = "(?!\\p{L})";
const FIRST_SYLLABLE = "(?<![aeiouyáéíóúýäöü]\\p{L}*)";
const GRAVE_E = "è(?=([b-df-hj-np-tv-z]+|[gq]u)e)";
const GERMAN = language("[äöü]|(?<=[aeiouäöü])ß", "é");
const WESTERN = [
  GERMAN,
  language(
    `é|${GRAVE_E}|è(?=s${END})|ç(?=[aou])|à${END}`,
    `[âêîôëÿ]|(?<=[aoe])[ïûü]|û|(?<=o)ù|œ(?=[ui])|(?<=\\p{L})œr`,
  ), // French
  language("[áéíóú]|(?<=[aeiouáéíóú])ñ(?=[aeiouáéíóú])", "[üñ](?=[aeiouáéíóú])"), // Spanish
  language(`[áéíó]|ç(?=[aouãõáóú])|ã(?=[oe]|s?${END})|õ(?=e)`, "[úâêôà]"), // Portuguese
  language(`[àèéìòù]${END}`), // Italian
  language("[àéíó]", "[òúïüç]|è(?![aeiouyáí])"), // Catalan
  language("(?<![aeiou])[øæå](?![aiuáíéý])", "[éøæå]"), // Danish, Norwegian
  language("[åäö]", "[éü]"), // Swedish, Finnish
  language("[áíóö]|(?<=[aeiouyáéíóúýæörfg])ð(?![dl])", `[úæéø]|${FIRST_SYLLABLE}ý|þ(?=[aeioruváéíóúýæö])`), // Icelandic, Faroese
  language("[ëç]", "[éïèö]"), // Dutch, Albanian
  language(`[áéíóäöü]|${GRAVE_E}|ã(?=o)`, "[úçâêôß]"), // A list from many countries
];
const ESTONIAN = language(
  `[äü]|${FIRST_SYLLABLE}õ|õ(?=[ie])`,
  "ö|(?<!\\p{L})[šž](?=[aeiou])|(?<=[aeiou])[šž](?![b-df-hj-np-tv-z])",
);
const CENTRAL = [
  GERMAN,
  language("[łóśż]|ń(?![aeiouy])|[ąę](?![aeiouy])", "[ćź]"), // Polish
  language("[áíéýčšž]|ř(?=[aeiíáé])|(?<=[bdfmnptv])ě", "[ůňúťďóř]"), // Czech
  language("[áíéýčšž]", "[ľňúťďóôäĺŕ]"), // Slovak
  language("[áéóöő]", "[íúüű]"), // Hungarian
  language("[ăşţ]", "[âî]"), // Romanian
  language("[čšž]|(?<=[aeiou])ć", "[đć]"), // Croatian, Slovene
];
const TURKISH = [language("[ıİşçüö]|(?<=[aeıiouöü])ğ", "[âî]")];
const BALTIC = [language("[ėšžų]", "[ūčąęį]"), language("[āēīš]", "[ūņļķģčž]")];
const CYRILLIC = [
  language("[оеаинтсрвлк]|(?<=\\p{L})[яй]", "[мдпугзбчйхжшюцщэфёяіїєґўјљњћђџ]|(?<=\\p{L})[ыьъ]", {
    vowels: "аеёиоуыэюяіїєь",
  }),
];
const GREEK = [
  language(`[αοιετνηρκλάίή]|σ(?=\\p{L})|ς${END}`, "[υπμσγδθχβξφψζωέόύώϊϋΐ]", { vowels: "αεηιουωάέήίόύώϊϋΐ" }),
];
const HEBREW = [language(`[יוהלארתבש]|[םן]${END}`, `[גדזחטסעקמנכפצ]|[ךףץ]${END}`, { vowels: "" })];
const ARABIC = [language(`[اليمونرب]|ة${END}`, "[ء-بت-غف-يپچژگک]", { vowels: "" })];
const THAI = [language("[านรกองมเ]|(?<=[ก-ฮ])[ัี่้]", "[ก-ฮเ-ไ]|(?<=[ก-๎])[ะ-ู็-์]", { vowels: "" })];
// The common characters are those of addresses.
const CHINESE = "[市省县縣区區路街道号號镇鎮乡鄉村楼樓室巷弄段里国國中北南东東西京上海州山大新江台臺城门門地址名]";
const JAPANESE = "[ぁ-ヶー都道府県市区町村丁目番地号東西南北京大阪山川田中本新住所名]";
const KOREAN = "[시도군구읍면동리로길번가층호서울부산대전주소경기강남북중천광역특별]";

function page(encoding: string, label: string, languages: Language[]): CodePage {
  return { encoding, label, languages };
}

/** If several pages decode a text alike, the first of them is reported. */
export const CODE_PAGES = [
  page("windows-1252", "Windows-1252", [...WESTERN, ESTONIAN]),
  page("windows-1250", "Windows-1250", CENTRAL),
  page("windows-1251", "Windows-1251", CYRILLIC),
  page("windows-1253", "Windows-1253", GREEK),
  page("windows-1254", "Windows-1254", TURKISH),
  page("windows-1255", "Windows-1255", HEBREW),
  page("windows-1256", "Windows-1256", ARABIC),
  page("windows-1257", "Windows-1257", BALTIC),
  page("windows-874", "Windows-874", THAI),
  page("iso-8859-2", "ISO-8859-2", CENTRAL),
  page("koi8-r", "KOI8-R", CYRILLIC),
  page("macintosh", "Mac Roman", WESTERN),
  page("cp850", "DOS 850", WESTERN),
  page("cp437", "DOS 437", WESTERN),
  page("cp852", "DOS 852", CENTRAL),
  page("cp866", "DOS 866", CYRILLIC),
  page("gbk", "GBK", [language(CHINESE, undefined, { everyday: [0xb0a1, 0xd7f9] })]),
  page("big5", "Big5", [language(CHINESE, undefined, { everyday: [0xa440, 0xc67e] })]),
  page("shift_jis", "Shift_JIS", [language(JAPANESE, "[ｦ-ﾟ]", { everyday: [0x889f, 0x9872] })]),
  page("euc-jp", "EUC-JP", [language(JAPANESE, undefined, { everyday: [0xb0a1, 0xcfd3] })]),
  page("euc-kr", "EUC-KR", [language(KOREAN, undefined, { everyday: [0xb0a1, 0xc8fe] })]),
];

export function isMultibyte({ languages }: CodePage): boolean {
  return languages[0]?.everyday !== undefined;
}
