// The first two rules: a file is replaced only by something whole, and exit 0 means that every row is in its place.
import assert from "node:assert/strict";
import { basename } from "node:path";
import { filesOf } from "./commands.js";
import { filesAt, hasChanged } from "./disk.js";
import { readTable } from "./tables.js";

/**
 * Checks that each row of a file is a row of the input, in order, with its own cells and its own answer. After trouble
 * at the server it may lack the answer, but must say so. Returns the rows with what they got.
 */
async function checkFile({ job, sheet, place }, name, rows, mayLack) {
  let last = -1;
  return (await readTable(job.outputFormat, place.path(name))).map((cells) => {
    const at = rows.findIndex(({ id }) => id === cells.id);
    assert.ok(at > last, `${name}: row ${cells.id} is repeated, out of order or not of this input`);
    last = at;
    const row = rows[at];
    for (const [column, text] of Object.entries(sheet.ownCells(row))) {
      assert.ok(cells[column] === text, `${name}: row ${row.id} has lost its ${column}`);
    }
    const { status, label } = job.command.answerIn(cells);
    const due = sheet.answerOf(row);
    const lacksAnswer = status !== due.status || label !== due.label;
    const admitsIt = status !== "ok" && label === "" && !row.earlier;
    assert.ok(
      !lacksAnswer || (mayLack && admitsIt),
      `${name}: row ${row.id} got ${status} "${label}", not "${due.label}"`,
    );
    return { row, cells, status, label, lacksAnswer };
  });
}

function assertHasAll(written, rows, where) {
  const ids = (list) => list.map(({ id }) => id).sort();
  assert.deepEqual(ids(written.map(({ row }) => row)), ids(rows), `${where} does not hold every row once`);
}

async function checkRejects(story, run, name) {
  const rejected = await checkFile(story, name, run.rows, run.troubles.size > 0);
  assert.ok(
    rejected.every(({ status }) => status !== "ok"),
    `${name} holds an ok row`,
  );
  const isListed = (row) => story.sheet.answerOf(row).status === "ok" || rejected.some((one) => one.row === row);
  assert.ok(story.job.shards > 1 || run.rows.every(isListed), `${name} lacks a row that is not ok`);
  return rejected;
}

async function checkOutput(story, run, output) {
  const { partitions, rejects } = story.job;
  const written = [];
  assert.ok(filesAt(run.after, output).length > 0, `${output} is gone`);
  for (const name of filesAt(run.after, output).filter((path) => !basename(path).startsWith("."))) {
    for (const one of await checkFile(story, name, run.rows, run.troubles.size > 0)) {
      assert.ok(!partitions || basename(name).startsWith(`${one.cells.area}.`), `${name} holds row ${one.row.id}`);
      assert.ok(!rejects || one.status === "ok", `${name} holds row ${one.row.id}, which is not ok`);
      written.push(one);
    }
  }
  return written;
}

/** Returns the rows that the run wrote, or undefined if it left the last output in place. */
export async function checkFiles(story, run) {
  const { job } = story;
  const { input, output, rejects } = filesOf(job, run.shard);
  assert.ok(job.inPlace || !hasChanged(run, input), "the input was changed");
  const rejected = rejects && hasChanged(run, rejects) ? await checkRejects(story, run, rejects) : undefined;
  // The shell empties a file that standard output goes to, so only the exit code can vouch for it.
  if (job.redirected ? !run.hasFinished : !hasChanged(run, output)) {
    assert.ok(!run.hasFinished, `the run claims to have finished, but did not write ${output}`);
    return undefined;
  }
  assert.ok(!run.mustStop, `${output} was replaced`);
  assert.ok(!rejects || rejected, `${output} is new, but ${rejects} is not`);
  const written = [...(await checkOutput(story, run, output)), ...(rejected ?? [])];
  // Which rows are a shard's shows in the merge.
  if (job.shards === 1) assertHasAll(written, run.rows, output);
  return written;
}

/** `merge` may refuse only while a shard is unfinished, and whatever it writes is the whole of today's input. */
export async function checkMerge(story, merge, name, isComplete) {
  if (merge.result.code !== 0) {
    assert.ok(!isComplete && merge.result.code === 2, "merge failed");
    assert.ok(!hasChanged(merge, name), `merge failed, but replaced ${name}`);
    return;
  }
  const { rows } = story.sheet;
  assertHasAll(await checkFile(story, name, rows, !isComplete), rows, name);
}
