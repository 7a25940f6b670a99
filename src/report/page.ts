// Renders the page. Its Content Security Policy allows only its own script and style, so it can load nothing.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { catalogue } from "../geocode/catalogue.js";
import { formatDuration } from "../util/duration.js";
import { groupDigits } from "../util/numbers.js";
import { VERSION } from "../util/version.js";
import { matchSection, timingSection } from "./charts.js";
import { formatPercent } from "./format.js";
import { type Content, figure, Html, html } from "./html.js";
import { errorSection, reviewSection, unmatchedSection } from "./lists.js";
import { mapSection } from "./map.js";
import { findOutliers } from "./outliers.js";
import type { ReportStats } from "./stats.js";

/** These providers' terms restrict showing their results on other maps. */
const OWN_MAPS_ONLY = ["google", "google-v4", "mapbox"];

export function renderPage(name: string, stats: ReportStats): string {
  const hasMap = stats.clusters.rows > 0;
  const outliers = findOutliers(stats.clusters);
  const [style, script] = [asset("style.css"), asset("map.js")];
  const policy =
    `default-src 'none'; style-src ${hashOf(style)}; script-src ${hashOf(script)}; ` +
    "img-src data:; base-uri 'none'; form-action 'none'";
  return html`<!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="${new Html(policy)}">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${name} · geosluice report</title>
      <link rel="icon" href="data:,">
      <style>${style}</style>
    </head>
    <body>
      <header><p>geosluice report</p><h1>${name}</h1>${headline(stats)}</header>
      <main>
        ${hasMap && [mapSection(stats, outliers), termsNotice(stats)]}
        ${unmatchedSection(stats)}
        ${matchSection(stats)}
        ${timingSection(stats)}
        ${errorSection(stats)}
        ${reviewSection(stats, outliers)}
      </main>
      <footer>
        ${credits(stats)}
        <p>${hasMap && "Outlines made with Natural Earth. "}Written by geosluice ${VERSION}.</p>
      </footer>
      ${hasMap && html`<script>${script}</script>`}
    </body>
    </html>
  `.text;
}

/** Reads a file that build.ts bundled. */
function asset(name: string): Html {
  return new Html(readFileSync(new URL(`browser/${name}`, import.meta.url), "utf8"));
}

function hashOf({ text }: Html): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

function headline({ rows, statuses, clusters, time }: ReportStats): Html {
  const rate = formatPercent(statuses.rowsOf("ok"), rows - statuses.rowsOf("skipped"));
  return html`<dl>${[
    figure("Rows", groupDigits(rows)),
    statuses.categories().length > 0 && figure("Match rate", rate),
    clusters.rows > 0 && figure("On the map", groupDigits(clusters.rows)),
    time.total > 0 && figure("Median time", formatDuration(time.percentile(50))),
  ]}</dl>`;
}

function termsNotice({ providers }: ReportStats): Content {
  const names = OWN_MAPS_ONLY.filter((name) => providers.rowsOf(name) > 0);
  return (
    names.length > 0 &&
    html`<p class="notice">The terms of ${names.join(" and ")} restrict showing results on other maps, such as this one. Check yours before you use or share it.</p>`
  );
}

function credits({ providers }: ReportStats): Content {
  const used = catalogue().filter(({ name, attribution }) => providers.rowsOf(name) > 0 && attribution !== "none");
  // The text after the semicolon is the restriction, which `termsNotice` already shows.
  const lines = used.map(
    ({ name, attribution }) => `${name}: ${OWN_MAPS_ONLY.includes(name) ? attribution.split(";")[0] : attribution}`,
  );
  return lines.length > 0 && html`<p>Results from ${lines.join(" · ")}.</p>`;
}
