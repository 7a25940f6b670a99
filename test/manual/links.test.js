import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { ROOT } from "../support/cli.js";
import { PAGES, readPage } from "../support/manual.js";

const prose = (page) => readPage(page).replace(/^```.*?^```/gms, "");

/** As GitHub makes them. */
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );

const linksOf = (page) =>
  [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(([, path, anchor]) => ({
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));

test("every link in the manual leads to a file, and to a heading if it names one", () => {
  const broken = PAGES.flatMap((page) =>
    linksOf(page)
      .filter(
        ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor)),
      )
      .map(({ target, anchor }) => `${page} -> ${target}#${anchor ?? ""}`),
  );
  assert.deepEqual(broken, []);
});

test("the README lists every page, and the package ships every page and picture", () => {
  const listed = linksOf("README.md").map(({ target }) => target);
  assert.deepEqual(
    PAGES.filter((page) => !listed.includes(page)),
    ["README.md"],
  );
  const { files } = JSON.parse(readPage("package.json"));
  const isShipped = (path) => path === "README.md" || files.some((entry) => `${path}/`.startsWith(`${entry}/`));
  assert.deepEqual(
    PAGES.flatMap(linksOf).filter(({ target }) => !isShipped(target)),
    [],
  );
});
