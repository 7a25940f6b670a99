// What the tests of unattended use share.
import { existsSync } from "node:fs";
import { csvRows, folder } from "../support/cli.js";

export const JOB = ["in.csv", "-o", "out.csv"];
export const ids = (count) => `id\n${Array.from({ length: count }, (_, i) => `${i + 1}\n`).join("")}`;
export const output = (place) => csvRows(place.read("out.csv"));
export const hasJournal = (place) => existsSync(place.path("out.csv.resume"));
export const DAY_MS = 86_400_000;

const shift = folder({ "shift.cjs": "const { now } = Date; Date.now = () => now() + Number(process.env.SHIFT_MS);" });

/** The environment in which the command's date is later by `ms`. */
export const later = (ms) => ({ NODE_OPTIONS: `--require ${shift.path("shift.cjs")}`, SHIFT_MS: String(ms) });
