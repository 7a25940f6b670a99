import assert from "node:assert/strict";
import { test } from "node:test";
import { stringify } from "csv-stringify/sync";
import fc from "fast-check";
import { writeDelimited } from "../../dist/formats/csv/write.js";

test("cells are quoted just as csv-stringify quotes them", () => {
  const cell = fc.string({ unit: fc.constantFrom(...`a,;\t"'\r\n $&é😀`), maxLength: 4 });
  const tables = fc
    .integer({ min: 1, max: 4 })
    .chain((width) => fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1 }));
  const property = fc.property(tables, fc.constantFrom(",", "\t", ";"), (lines, delimiter) => {
    const columns = lines[0].map((label, index) => ({ name: `c${index}`, label }));
    const { head, write } = writeDelimited(columns, {}, delimiter);
    assert.equal(
      head + write(lines.slice(1).map((values) => ({ columns, values }))),
      stringify(lines, { delimiter, quoted_empty: columns.length === 1 || undefined }),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
