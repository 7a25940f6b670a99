// The progress bar and the completions as a user sees them: in tmux, under real shells.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync } from "node:fs";
import { test } from "node:test";
import { addresses, BIN, ENV, folder, PATIENCE_MS, sleep } from "../support/cli.js";
import { google } from "../support/server.js";

const PROMPT = "ready>";
const BAR = /[█░]/;
const SHELLS = {
  bash: ["bash --norc", `PS1='${PROMPT} '; source <(geosluice completion bash)`],
  zsh: ["zsh -f", `PS1='${PROMPT} '; autoload -U compinit; compinit -u -D; source <(geosluice completion zsh)`],
  fish: [
    "fish --no-config",
    `function fish_prompt; echo '${PROMPT} '; end; set fish_autosuggestion_enabled 0; geosluice completion fish | source`,
  ],
};

/** A shell in a tmux server of its own, with `geosluice` on its path. */
async function terminal(t, { shell = "bash", columns = 100, files }) {
  const place = folder({ ...files, geosluice: `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n` });
  chmodSync(place.path("geosluice"), 0o755);
  const env = { ...ENV, HOME: place.cwd, PATH: `${place.cwd}:${ENV.PATH}`, LC_ALL: "C.UTF-8", SHELL: "/bin/sh" };
  const options = { cwd: place.cwd, env, encoding: "utf8" };
  const tmux = (...args) => execFileSync("tmux", ["-u", "-S", place.path("tmux"), "-f", "/dev/null", ...args], options);
  const [program, setUp] = SHELLS[shell];
  tmux("new-session", "-d", "-x", `${columns}`, "-y", "40", program);
  t.after(() => tmux("kill-server"));
  const screen = () => tmux("capture-pane", "-p", "-J").replace(/ +$/gm, "").trimEnd();
  const waitFor = async (pattern) => {
    for (const end = Date.now() + PATIENCE_MS / 3; Date.now() < end; await sleep(50)) {
      const text = screen();
      if (pattern.test(text)) return text;
    }
    assert.fail(`the screen never showed ${pattern}:\n${screen()}`);
  };
  const press = (...keys) => tmux("send-keys", ...keys);
  const type = (text) => press("-l", "--", text);
  type(`${setUp}; clear\r`);
  await waitFor(new RegExp(`^${PROMPT}$`));
  return { type, press, waitFor };
}

/** Every line below the command is whole, in this order, and nothing else is there. */
function assertLines(screen, patterns) {
  const lines = screen.split("\n").slice(1);
  assert.equal(lines.length, patterns.length, screen);
  for (const [index, pattern] of patterns.entries()) assert.match(lines[index], pattern, screen);
  assert.doesNotMatch(screen, BAR);
}

const START = /^Using --address address; the first query is "1 Larch Row"$/;
const END = new RegExp(`\n${PROMPT}$`);

for (const columns of [100, 40]) {
  test(`warnings and Ctrl-C leave whole lines and a clean prompt, ${columns} columns wide`, async (t) => {
    const { promise: held, resolve: release } = withResolvers();
    const replies = { 2: { status: 400 }, 3: { status: 400 }, 5: held };
    const server = await google(t, (address) => replies[Number.parseInt(address, 10)]);
    const { type, press, waitFor } = await terminal(t, { columns, files: { "in.csv": addresses(50) } });
    type(`geosluice ${server.args.join(" ")} in.csv -o out.csv --concurrency 1\r`);
    await waitFor(/line 4: .*\n[█░]+ 4\/50 rows/);
    press("C-c");
    await waitFor(/stopping once.*\n[█░]/);
    release();
    const screen = (await waitFor(END)).replace(/^Waiting for 1 request.*\n/m, "");
    assertLines(screen, [
      START,
      /^warning: The queries seem to name no town.*TOWN'$/,
      /^warning: in.csv, line 3: HTTP 400/,
      /^warning: in.csv, line 4: HTTP 400/,
      /^warning: stopping once .* at once$/,
      /^\d rows in .*rooftop$/,
      /^geosluice: interrupted by SIGINT$/,
      /same command/,
      /^ready>$/,
    ]);
  });
}

test("what a function prints takes the bar's line too", async (t) => {
  const fn = `export default async ({ values }) => {
    await new Promise((resolve) => setTimeout(resolve, 300));
    console.log("saw", values[0].id);
    return values;
  }`;
  const { type, waitFor } = await terminal(t, { files: { "in.csv": addresses(2), "fn.mjs": fn } });
  type("geosluice map in.csv --fn fn.mjs -o out.csv --batch-size 1 --concurrency 1\r");
  assertLines(await waitFor(END), [/^saw 1$/, /^saw 2$/, /^2 rows in .*2 ok$/, /^ready>$/]);
});

for (const shell of Object.keys(SHELLS)) {
  test(`${shell} completes commands, flags, values and files`, async (t) => {
    const { type, press, waitFor } = await terminal(t, { shell, files: { "shops.csv": "" } });
    for (const [typed, completed] of [
      ["geoc", "geocode"],
      ["cache pr", "cache prune"],
      ["cache stats --js", "cache stats --json"],
      ["geocode sho", "geocode shops.csv"],
      ["geocode shops.csv --min-pre", "geocode shops.csv --min-precision"],
      ["geocode --key-file sho", "geocode --key-file shops.csv"],
      ["geocode --to geoj", "geocode --to geojson"],
      ["geocode --to=geoj", "geocode --to=geojson"],
      ["geocode --provider census,nomi", "geocode --provider census,nominatim"],
      ["reverse --fields +postc", "reverse --fields \\+postcode"],
      ["providers nomi", "providers nominatim"],
    ]) {
      type(`geosluice ${typed}\t`);
      await waitFor(new RegExp(`^${PROMPT} geosluice ${completed}[=,]?$`));
      press("C-u");
      await waitFor(new RegExp(`^${PROMPT}$`));
    }
  });
}

function withResolvers() {
  const parts = {};
  parts.promise = new Promise((resolve) => Object.assign(parts, { resolve }));
  return parts;
}
