// Runs the examples in a page of the manual, as a reader would.
import assert from "node:assert/strict";
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { BIN, NODE_FLAGS, ROOT } from "./cli.js";
import { deadUrl } from "./server.js";
import { folder } from "./warm.js";

const docs = readdirSync(join(ROOT, "docs"), { recursive: true }).filter((name) => name.endsWith(".md"));
export const PAGES = ["README.md", ...docs.map((name) => `docs/${name}`)];
export const readPage = (page) => readFileSync(join(ROOT, page), "utf8");

/** Commands that install something, run the tests, or need Redis or a cloud. */
const NOT_RUN = /^(\w+=\S+ )*(npm|pip|node --test|tar|sudo|aws|docker|gcloud) |redis:\/\//;
const NETWORK_PROVIDER = /(?<=--provider (\S+,)?)(?!offline|local)\w[\w-]*/g;
const WORD = /'([^']*)'|(\S+)/g;

/** Google is played by a server on loopback. A command that names any other service becomes a dry run. */
function withoutNetwork(line, googleUrl) {
  const providers = line.match(NETWORK_PROVIDER) ?? [];
  if (providers.length === 0 || line.includes("--dry-run")) return line;
  const isPlayed = googleUrl && providers.join() === "google";
  return line.replace("--provider", `${isPlayed ? `--base-url ${googleUrl}` : "--dry-run"} --provider`);
}

const withoutTimes = (text) => text.replace(/ in [\d.]+m?s\b|in \d+m \d+s/g, " in TIME");

/** A page shows all of standard output, and may show whole lines of standard error. */
function assertShown(line, shown, { stdout, stderr }) {
  const messages = withoutTimes(stderr).split(/(?<=\n)/);
  const rows = shown.split(/(?<=\n)/).filter((text) => !messages.includes(withoutTimes(text)));
  assert.equal(stdout, rows.join(""), `${line}\n${stdout}${stderr}`);
}

function addCommand(place) {
  mkdirSync(place.path("node_modules/.bin"), { recursive: true });
  symlinkSync(ROOT, place.path("node_modules/geosluice"));
  const script = "node_modules/.bin/geosluice";
  place.write(script, `#!/bin/sh\nexec node ${NODE_FLAGS.join(" ")} "${BIN}" "$@"\n`);
  chmodSync(place.path(script), 0o755);
  return [dirname(place.path(script)), dirname(process.execPath), process.env.PATH].join(delimiter);
}

/**
 * A block is a file if the text before it ends with "`NAME`:", or if it opens with `// NAME`. An `sh` block holds commands,
 * and a `console` block holds commands, each followed by its output. The folder also has `fixtures/` and its `shops.csv`.
 */
export function examples(page, files = {}) {
  const blocks = [...readPage(page).matchAll(/(?:`([\w.-]+)`:\n\n)?^```(\w+)\n(.*?)^```/gms)].map(
    ([, name, language, body]) => ({ name: /^\/\/ (\S+)\n/.exec(body)?.[1] ?? name, language, body }),
  );
  const bodies = (language) => blocks.filter((block) => block.language === language).map(({ body }) => body);
  const named = blocks.filter(({ name, language }) => name && ["csv", "json", "js"].includes(language));
  const place = folder({
    "shops.csv": readPage("fixtures/shops.csv"),
    ...Object.fromEntries(named.map(({ name, body }) => [name, body])),
    ...files,
  });
  cpSync(join(ROOT, "fixtures"), place.path("fixtures"), {
    recursive: true,
    filter: (path) => !path.endsWith("stores"),
  });
  const env = { PATH: addCommand(place), NO_PROXY: "127.0.0.1" };
  const commands = blocks
    .flatMap(({ language, body }) => {
      const text = body.replace(/ \\\n */g, " ");
      if (language === "sh") return text.match(/^.+/gm).map((line) => ({ line: line.replace(/ +# .*/, "") }));
      const parts = language === "console" ? text.split(/^\$ /m).slice(1) : [];
      return parts.map((part) => /^(?<line>[^\n]*)\n(?<shown>.*)$/s.exec(part).groups);
    })
    .filter(({ line }) => !NOT_RUN.test(line));

  /** A line that needs no shell goes to the warm runner. A request for any host but loopback meets a dead proxy. */
  const runLine = async (line) => {
    env.HTTP_PROXY ??= await deadUrl();
    const isPlain = /^geosluice [^|<>*$"&;]*$/.test(line.replace(/'[^']*'/g, ""));
    if (!isPlain) return place.run([], { shell: line.startsWith("eval") ? `bash -c '${line}'` : line, env });
    const [, ...args] = [...line.matchAll(WORD)].map(([, quoted, bare]) => quoted ?? bare);
    return place.run(args, { env });
  };
  const runAll = async (googleUrl) => {
    for (const { line, shown } of commands) {
      const [, variable, value] = /^export (\w+)=(\S+)$/.exec(line) ?? [];
      if (variable) env[variable] = value;
      const result = await runLine(withoutNetwork(line, googleUrl));
      assert.equal(result.code, 0, `${line}\n${result.stderr}`);
      if (shown !== undefined) assertShown(line, shown, result);
    }
    return commands.length;
  };
  return { place, bodies, commands, runLine, runAll };
}
