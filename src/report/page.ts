// The whole page. Its policy lets it run its own script and style, and load nothing.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { catalogue } from "../geocode/catalogue.js";
import { formatDuration } from "../util/duration.js";
import { VERSION } from "../util/version.js";
import { matchSection, timingSection } from "./charts.js";
import { percent, whole } from "./figures.js";
import { type Content, Html, html } from "./html.js";
import { doubtSection, errorSection } from "./lists.js";
import { mapSection } from "./map.js";
import { findOutliers } from "./outliers.js";
import type { Survey } from "./survey.js";

const OWN_MAPS_ONLY = ["google", "mapbox"];

export function renderPage(name: string, survey: Survey): string {
  const hasMap = survey.spots.rows > 0;
  const outliers = findOutliers(survey.spots);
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
      <header><p>geosluice report</p><h1>${name}</h1>${headline(survey)}</header>
      <main>
        ${hasMap && [mapSection(survey, outliers), mapTerms(survey)]}
        ${matchSection(survey)}
        ${timingSection(survey)}
        ${errorSection(survey)}
        ${doubtSection(survey, outliers)}
      </main>
      <footer>
        ${credits(survey)}
        <p>${hasMap && "Outlines made with Natural Earth. "}Written by geosluice ${VERSION}.</p>
      </footer>
      ${hasMap && html`<script>${script}</script>`}
    </body>
    </html>
  `.text;
}

/** See build.ts. */
function asset(name: string): Html {
  return new Html(readFileSync(new URL(`browser/${name}`, import.meta.url), "utf8"));
}

function hashOf({ text }: Html): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

function headline({ rows, statuses, spots, time }: Survey): Html {
  const figure = (title: string, value: string): Html => html`<div><dt>${title}</dt><dd>${value}</dd></div>`;
  const rate = percent(statuses.rowsOf("ok"), rows - statuses.rowsOf("skipped"));
  return html`<dl>${[
    figure("Rows", whole(rows)),
    statuses.groups().length > 0 && figure("Match rate", rate),
    spots.rows > 0 && figure("On the map", whole(spots.rows)),
    time.rows > 0 && figure("Median time", formatDuration(time.percentile(50))),
  ]}</dl>`;
}

function mapTerms({ providers }: Survey): Content {
  const names = OWN_MAPS_ONLY.filter((name) => providers.rowsOf(name) > 0);
  return (
    names.length > 0 &&
    html`<p class="notice">The terms of ${names.join(" and ")} restrict showing results on other maps, such as this one. Check yours before you use or share it.</p>`
  );
}

function credits({ providers }: Survey): Content {
  const owed = catalogue().filter(({ name, attribution }) => providers.rowsOf(name) > 0 && attribution !== "none");
  // `mapTerms` has said what follows these providers' names.
  const lines = owed.map(
    ({ name, attribution }) => `${name}: ${OWN_MAPS_ONLY.includes(name) ? attribution.split(";")[0] : attribution}`,
  );
  return lines.length > 0 && html`<p>Results from ${lines.join(" · ")}.</p>`;
}
