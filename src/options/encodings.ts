// The names that people and programs give to encodings.

const SPELLINGS: [RegExp, string][] = [
  [/^(utf8(sig|bom|mb4)?|cp65001)$/, "utf-8"],
  [/^(utf16|ucs2)(le)?$/, "utf-16le"],
  [/^(utf16|ucs2)be$/, "utf-16be"],
  [/^utf32(le)?$/, "utf-32le"],
  [/^utf32be$/, "utf-32be"],
  [/^(?:cp|ibm|dos|oem)?(437|737|775|85[0257]|86[0-35])$/, "cp$1"],
  [/^(?:cp|ibm|dos|oem)?866$/, "ibm866"],
  [/^(?:cp|win|windows)?(125\d|874)$/, "windows-$1"],
  [/^ansi$/, "windows-1252"],
  [/^(x?mac(os)?roman|mac)$/, "macintosh"],
  [/^x?maccyrillic$/, "x-mac-cyrillic"],
  [/^((cp|ms|windows)?932|shiftjis)$/, "shift_jis"],
  [/^(cp|ms|windows)?936$/, "gbk"],
  [/^((cp|ms|windows)?949|uhc)$/, "euc-kr"],
  [/^(cp|ms|windows)?950$/, "big5"],
  [/^(euc|koi8)(jp|kr|r|u)$/, "$1-$2"],
  [/^latin9$/, "iso-8859-15"],
];

/** The one name by which we know it; nothing if it is no encoding. */
export function encodingNamed(text: string): string | undefined {
  const bare = text.toLowerCase().replace(/[\s_-]/g, "");
  const spelling = SPELLINGS.find(([pattern]) => pattern.test(bare));
  if (spelling) return bare.replace(...spelling);
  for (const label of [text, bare]) {
    try {
      return new TextDecoder(label).encoding;
    } catch {
      // Not under this label.
    }
  }
  return undefined;
}
