import assert from "node:assert/strict";
import { describe, test } from "node:test";
import iconv from "iconv-lite";
import { decode } from "../../dist/formats/encoding/decode.js";
import { encodingNamed } from "../../dist/options/encodings.js";
import { assertEnds } from "../support/assertions.js";
import { column } from "../support/cli.js";
import { run } from "../support/warm.js";

const WESTERN = "6 allée des Chèvres, Besançon\nMühlenstraße 4, Köln\nCalle Peñón 5, Málaga";
const RUSSIAN = "улица Ленина 5, Москва\nНевский проспект 12, Санкт-Петербург";
const TEXTS = [
  ["windows-1252", "Windows-1252", WESTERN],
  ["macintosh", "Mac Roman", WESTERN],
  ["cp850", "DOS 850", `${WESTERN}\nSøndergade 3, København\nSão João`],
  ["cp437", "DOS 850", WESTERN],
  ["windows-1250", "Windows-1250", "ul. Świętokrzyska 3, Łódź\nul. Długa 7, Gdańsk"],
  ["windows-1250", "Windows-1250", "Náměstí Míru 2, Plzeň\nDvořákova 8, České Budějovice"],
  ["windows-1251", "Windows-1251", RUSSIAN],
  ["windows-1251", "Windows-1251", RUSSIAN.toUpperCase()],
  ["koi8-r", "KOI8-R", RUSSIAN],
  ["cp866", "DOS 866", RUSSIAN],
  ["windows-1253", "Windows-1253", "Οδός Ερμού 10, Αθήνα\nΛεωφόρος Νίκης 3, Θεσσαλονίκη"],
  ["windows-1254", "Windows-1254", "Bağdat Caddesi 5, Kadıköy, İstanbul\nKızılay, Eskişehir"],
  ["gbk", "GBK", "北京市朝阳区建国路88号\n平山\n上海市黄浦区南京东路1号"],
  ["big5", "Big5", "台北市信義區市府路1號\n高雄市前金區中正四路2號"],
  ["shift_jis", "Shift_JIS", "東京都千代田区丸の内1丁目\n大阪府大阪市北区 表ソビル"],
  ["euc-kr", "EUC-KR", "서울특별시 중구 세종대로 110\n부산광역시 해운대구"],
];

async function read(chunks, encoding) {
  const notes = new Set();
  async function* bytes() {
    yield* chunks;
  }
  let text = "";
  for await (const some of decode({ name: "in", bytes: bytes(), note: (guess) => notes.add(guess) }, encoding))
    text += some;
  return { text, notes: [...notes] };
}

const byByte = (bytes) => [...bytes].map((byte) => Buffer.of(byte));
const ASCII = Array.from({ length: 80 }, () => Buffer.from(`${"x".repeat(65_535)}\n`));

for (const [encoding, label, text] of TEXTS) {
  test(`${encoding} is found and said, however it is cut: ${text.slice(0, 12)}`, async () => {
    const bytes = iconv.encode(text, encoding);
    for (const chunks of [[bytes], byByte(bytes)]) assert.deepEqual(await read(chunks), { text, notes: [label] });
    assert.deepEqual(await read(byByte(bytes), encodingNamed(encoding)), { text, notes: [] });
    assert.deepEqual(await read(byByte(Buffer.from(text))), { text, notes: [] });
  });
}

test("a few Western accents or signs stay Windows-1252", async () => {
  const words =
    "é|à Paris|bibliothèque|Zürich|Straße|Århus|Tromsø|São Paulo|Nº 5|1º|25 m²|O’Brien|5 €|£5|Forlì|Þórshöfn|Œuvre";
  for (const text of [...words.split("|"), "ÉCOLE", "A – B", "“Oak”", "1\u00a0Elm", "Acme®", "12½ Elm", "48°N"]) {
    assert.deepEqual(await read([iconv.encode(text, "windows-1252")]), { text, notes: ["Windows-1252"] });
  }
});

test("lines of UTF-8 among those of a code page stay UTF-8, as does a line with a stray byte", async () => {
  const joined = [Buffer.from("Besançon\n"), iconv.encode(`${RUSSIAN}\n`, "windows-1251"), Buffer.from("Київ\n")];
  assert.equal((await read(joined)).text, `Besançon\n${RUSSIAN}\nКиїв\n`);
  assert.equal((await read([Buffer.from("東京都"), Buffer.of(0xa0)])).text, "東京都\u00a0");
  assert.equal((await read([Buffer.from("\uFEFF"), iconv.encode("Café", "latin1")])).text, "Café");
});

test("a byte that Windows-1252 leaves unassigned is kept", async () => {
  const bytes = Buffer.from(`${WESTERN} \x9d`, "latin1");
  for (const encoding of [undefined, "windows-1252"])
    assert.equal((await read([bytes], encoding)).text, `${WESTERN} \x9d`);
});

test("words far apart settle the page, or stop the run if the first were misread", async () => {
  const polish = (text) => iconv.encode(`${text}\n`, "windows-1250");
  const late = polish(TEXTS[4][2]);
  const { text, notes } = await read([polish("Kraków"), ...ASCII, late]);
  assert.deepEqual([text.slice(0, 6), text.slice(-7), notes.at(-1)], ["Kraków", "Gdańsk\n", "Windows-1250"]);
  await assert.rejects(read([iconv.encode("Muñoz\n", "latin1"), ...ASCII, late]), /line 82: .*--encoding windows-1250/);
});

test("a line of megabytes is not cut within a character", async () => {
  const text = "北京市朝阳区建国路, ".repeat(120_000);
  const bytes = iconv.encode(text, "gbk");
  const chunks = Array.from({ length: Math.ceil(bytes.length / 65_537) }, (_, at) =>
    bytes.subarray(at * 65_537, (at + 1) * 65_537),
  );
  assert.ok((await read(chunks)).text === text);
});

test("UTF-32 is read, with or without a mark", async () => {
  for (const encoding of ["utf-32le", "utf-32be"]) {
    for (const addBOM of [true, false]) {
      const bytes = iconv.encode("id,é😀\n", encoding, { addBOM });
      assert.deepEqual(await read(byByte(bytes)), { text: "id,é😀\n", notes: [encoding.toUpperCase()] });
    }
  }
});

test("encodings are known by their usual names", () => {
  for (const [name, ...spellings] of [
    ["cp850", "CP850", "ibm850", "850"],
    ["macintosh", "MacRoman", "mac_roman"],
    ["windows-1252", "cp1252", "latin-1", "ISO-8859-1", "ANSI"],
    ["shift_jis", "sjis", "Shift-JIS", "cp932"],
    ["euc-kr", "euc_kr", "cp949"],
    ["gbk", "GB2312", "cp936"],
    ["utf-8", "utf8", "utf-8-sig"],
    [undefined, "klingon", ""],
  ]) {
    for (const spelling of spellings) assert.equal(encodingNamed(spelling), name, spelling);
  }
});

describe("through the command", { concurrency: 3 }, () => {
  const ARGS = ["geocode", "--fields", "query", "--to", "ndjson"];

  test("a code page is found on a pipe after 5 MB of ASCII", async () => {
    const table = `note,address\n${`${"x".repeat(50_000)},\n`.repeat(100)},東京都千代田区丸の内\n`;
    const result = await run([...ARGS, "--keep", "address"], { input: iconv.encode(table, "shift_jis") });
    assertEnds(result, 0, /Reading standard input: Shift_JIS/);
    assert.equal(result.rows.at(-1).geo_query, "東京都千代田区丸の内");
  });

  test("unclear text is refused with its readings, and --encoding settles it", async () => {
    const input = iconv.encode("city\nLyon\nKöln\n", "cp850");
    const polish = iconv.encode("city\nLyon\nŚroda\n", "windows-1250");
    const refused = await run(ARGS, { input: polish });
    assertEnds(refused, 2, /line 3: .*code page is unclear.*--encoding windows-1250 reads "Środa"/);
    assert.equal(refused.stdout, "");
    assert.deepEqual(column((await run([...ARGS, "--encoding", "cp850"], { input })).rows, "city"), ["Lyon", "Köln"]);
  });
});
