// What can befall a run. Each `arrange(run, story)` sets one up; `run.at` is the number of the call at which it strikes.
// Mishaps wait for events and never for a time, so a busy machine changes nothing that is checked.
import { readFileSync } from "node:fs";
import { until } from "../../support/cli.js";
import { filesOf, servicesOf } from "./commands.js";
import { labelOf } from "./sheet.js";

const SIGNAL_EXITS = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };
const BLOCK_BYTES = 512;
const DISK_BLOCKS = [0, 4, 24, 40, 56, 72, 96, 128, 192];

/** Holds every call from the `at`-th on until `strike` is over, and then deals with them as it says. */
function holdAndStrike(run, strike) {
  let striking;
  run.meet = ({ number }) => {
    if (number < run.at) return undefined;
    striking ??= strike().catch((error) => {
      run.mishapError = error;
      run.child.kill("SIGKILL");
      return "dropped";
    });
    return striking;
  };
}

function send(run, signal) {
  run.note(`${signal} is sent`);
  run.child.kill(signal);
  if (signal === "SIGKILL") run.mayDieOf = signal;
  else run.stops.push({ exit: SIGNAL_EXITS[signal], stopped: "interrupted" });
}

async function interrupt(run, signal) {
  send(run, signal);
  await until(() => run.seen.stderr.includes("stopping once") || run.result);
}

async function endWith(run, signal) {
  send(run, signal);
  await until(() => run.result);
  return "dropped";
}

/** Waits until the matches that were given so far are in the journal, as they must be with no help from a stop. */
function journalled(run, { job, place }) {
  const bytesOf = (name) => readFileSync(place.path(name), { flag: "r", encoding: "latin1" });
  const { journal } = filesOf(job, run.shard);
  const labels = run.paid.filter(({ fate }) => fate === "found").map(({ query }) => labelOf(query));
  const isStored = (label) => bytesOf(`${journal}-wal`).includes(label);
  return until(function theAnswersReachTheJournal() {
    return labels.every(isStored);
  });
}

/** The answers in flight arrive after the signal. */
const signal = (name) => ({ arrange: (run) => holdAndStrike(run, () => interrupt(run, name)) });

/** The signal comes with no warning on the heels of an answer, often the last, so it may find the run at any step. */
const sudden = (names) => ({
  arrange(run, { dice }) {
    const [name, at, turns] = [dice.pick(names), dice.pick([run.at, run.expectedCalls]), dice.between(0, 20)];
    run.answered = async ({ number }) => {
      if (number !== at) return;
      for (let turn = 0; turn < turns; turn++) await new Promise((resolve) => setTimeout(resolve));
      if (run.result) return;
      send(run, name);
      run.mayDieOf = name;
      run.mayLoseAnswers = name === "SIGKILL";
    };
  },
});

const turnAway = (trouble, stop, decide) => (run, story) => {
  const isTurnedAway = decide(run, story);
  run.meet = (call) => {
    if (!isTurnedAway(call)) return undefined;
    if (!run.troubles.has(trouble)) {
      run.note(`${call.service} turns call ${call.number} away: ${trouble}`);
      // The function of `map` is handed the refusal, and throws.
      if (story.job.command.isMap) run.stops.push({ exit: 1, stopped: "failed" });
      if (stop) run.stops.push(stop);
    }
    return trouble;
  };
};

export const MISHAPS = {
  SIGINT: signal("SIGINT"),
  cap: {
    arrange(run) {
      run.cap = run.allowance;
      run.flags.push("--max-lookups", run.cap);
      run.stops.push({ exit: 75, stopped: "max_lookups" });
    },
  },
  SIGTERM: signal("SIGTERM"),
  "full disk": {
    async arrange(run, story) {
      // A short write to standard output is the easiest to miss when no other write follows it.
      const fillsLast = story.job.redirected && story.dice.chance(0.7);
      run.diskBlocks = fillsLast
        ? Math.floor(((await story.rehearse()) - 1) / BLOCK_BYTES)
        : story.dice.pick(DISK_BLOCKS);
      run.stops.push({ exit: 2, stopped: "failed", message: /cannot write/ });
    },
  },
  SIGHUP: signal("SIGHUP"),
  "spent quota": {
    arrange: turnAway("spent", { exit: 75, stopped: "quota_spent" }, (run, { job, dice }) => {
      const metered = dice.pick([servicesOf(job), ...servicesOf(job).map((service) => [service])]);
      const paidTo = (name) => run.paid.filter(({ service }) => service === name).length;
      // The later provider of a chain gets few queries.
      const allowanceOf = (name) => Math.ceil(run.allowance / (name === servicesOf(job)[0] ? 1 : 2));
      return ({ service }) => metered.includes(service) && paidTo(service) >= allowanceOf(service);
    }),
  },
  // As a service manager does. The answer to SIGTERM also shows that the write to the journal has ended.
  "kill after a wait": {
    fits: (job) => !job.redirected,
    arrange: (run, story) =>
      holdAndStrike(run, async () => {
        await journalled(run, story);
        await interrupt(run, "SIGTERM");
        return endWith(run, "SIGKILL");
      }),
  },
  "expired token": {
    arrange: turnAway("refused", { exit: 3, stopped: "key_refused" }, (run) => (call) => call.number >= run.at),
    afterwards: (story) => story.renewToken(),
  },
  "edited input": {
    async arrange(run, story) {
      await story.editInput(0.15);
      MISHAPS.cap.arrange(run);
    },
  },
  "sudden kill": sudden(["SIGKILL"]),
  "empty input": {
    async arrange(run, story) {
      run.rows = [];
      await story.writeInput([], { hasHeader: story.dice.chance(0.5) });
      if (story.dice.chance(0.5)) return;
      run.flags.push("--min-match", 0.5);
      run.stops.push({ exit: 1, stopped: "failed", message: /no rows/ });
      run.mustStop = true;
    },
    afterwards: (story) => story.writeInput(),
  },
  "sudden signal": sudden(Object.keys(SIGNAL_EXITS)),
  "two signals": {
    arrange: (run) =>
      holdAndStrike(run, async () => {
        await interrupt(run, "SIGINT");
        return endWith(run, "SIGINT");
      }),
  },
  faults: {
    arrange: turnAway("fault", undefined, (run, story) => {
      // A query that fails in two runs may be spared under a cap, and would then keep its error.
      const earlier = new Set(story.faulted);
      const target = story.dice.pick(story.unpaid(run.shard).filter((query) => !earlier.has(query)));
      return ({ items }) => {
        const queries = items.map(({ query }) => query);
        if (!queries.includes(target) || queries.some((query) => earlier.has(query))) return false;
        // The whole batch fails with it.
        for (const query of queries) story.faulted.add(query);
        return true;
      };
    }),
  },
  "edit during the run": {
    fits: (job) => job.inPlace,
    arrange: (run, story) =>
      holdAndStrike(run, async () => {
        await story.editInput(0.15);
        run.before.set(...story.inputEntry());
        run.stops.push({ exit: 2, stopped: "failed", message: /changed during the run/ });
        run.mustStop = true;
      }),
  },
};
