// Normalises spelling. Building the index and searching it must do this in the same way.

const NON_ASCII = /[^ -~\n\t]/;
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ħ: "h",
};

const SHORT_FORMS = new Map(
  Object.entries({
    saint: "st",
    sainte: "st",
    ste: "st",
    sankt: "st",
    sint: "st",
    mount: "mt",
    fort: "ft",
    heights: "hts",
    upon: "on",
    north: "n",
    south: "s",
    east: "e",
    west: "w",
    township: "twp",
    sta: "santa",
    sto: "santo",
  }),
);

/** Converts to lower case and removes accents and apostrophes. Other punctuation stays. */
export function fold(text: string): string {
  let plain = text.toLowerCase();
  if (NON_ASCII.test(plain)) {
    plain = plain
      .normalize("NFKD")
      .replace(/[\u0300-\u036f]|[‘’ʻʼʿ]/g, "")
      .replace(/[ßæœøłđðþıħ]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
      .normalize("NFC");
  }
  return /['`&]/.test(plain) ? plain.replace(/['`]/g, "").replaceAll("&", " and ") : plain;
}

export function shortForm(word: string): string {
  return SHORT_FORMS.get(word) ?? word;
}

export function nameWords(name: string): string[] {
  return (fold(name).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).map(shortForm);
}

/** Spaces are dropped, so that "La Salle" matches "LaSalle". */
export function keyOf(name: string): string {
  return /^[a-z]+$/i.test(name) ? shortForm(name.toLowerCase()) : nameWords(name).join("");
}
