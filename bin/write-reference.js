// Writes docs/reference.md. A test fails while that page is out of date.
import { writeFileSync } from "node:fs";
import { referencePage } from "../dist/cli/reference.js";

writeFileSync(new URL("../docs/reference.md", import.meta.url), await referencePage());
