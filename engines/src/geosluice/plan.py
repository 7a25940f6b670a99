"""Decides once, for all of a job's processes, which columns are sent and which come back."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from .description import Column, run_describe, to_description
from .errors import GeosluiceError
from .job import Job
from .ndjson import encode

#: The version of the command's protocol that the adapters need.
_PROTOCOL = 2
_MISSING_COLUMN = re.compile(r'there is no column "(.+?)"(?:[;.] |\.?$)', re.MULTILINE)
#: The command guesses the address from this many rows.
SAMPLE_ROWS = 1000
#: Stands in a row that would otherwise be empty, and in `keep` for no column at all.
PLACEHOLDER = "$none"


@dataclass(frozen=True)
class Plan:
    #: The job for the workers. It carries the guess and the columns that are read, so that no worker differs.
    job: Job
    #: The top-level input columns that make the query.
    uses: tuple[str, ...]
    #: The same, down to the members that are read, as in `home.city`.
    reads: tuple[str, ...]
    #: The columns that the job writes, including any that the input already has.
    added: tuple[Column, ...]
    #: Whether the output may have columns that `added` does not list.
    open: bool
    #: The guesses and warnings.
    messages: tuple[str, ...]
    #: The columns that the options name and the sample lacks.
    absent: tuple[str, ...] = ()

    def sends(self, name: str) -> bool:
        """Whether the job reads this input column. `update` and `overwrite` also read an earlier run's fields."""
        return name in self.uses or (self.job.command != "map" and any(name == column.name for column in self.added))


def plan_job(job: Job, sample: Sequence[bytes], may_be_absent: Callable[[str], bool] = lambda _: False) -> Plan:
    """`sample` holds JSON lines that have every column between them."""
    job = job if job.engine else job.with_id()
    absent: list[str] = []
    while True:
        try:
            parsed, messages = run_describe(job.with_engine(columns=absent), sample)
            break
        except GeosluiceError as error:
            # Only the command knows which words of a template or a pattern are columns, and it names one at a time.
            missing = _MISSING_COLUMN.search(error.message)
            if not missing or (name := missing[1].strip().removeprefix("!")) in absent or not may_be_absent(name):
                raise
            absent.append(name)
    if parsed.get("protocol") != _PROTOCOL:
        raise GeosluiceError(
            "the geosluice command is of another release than this package; install both from one, "
            "or unset GEOSLUICE_BIN and executable= to use the command in the wheel"
        )
    description = to_description(parsed)
    reads = tuple(parsed.get("reads", description.uses))
    columns = list(dict.fromkeys([*absent, *parsed.get("reads", ())]))
    # A schema may list other columns beside `into`, which the command then copies from the input.
    writes = [job.options["into"]] if "into" in job.options else parsed["writes"]
    added = tuple(column for column in description.columns if column.name in writes)
    pinned = job.with_engine(columns=columns, guessedAddress=parsed.get("guessedAddress"))
    return Plan(pinned, description.uses, reads, added, description.open, tuple(messages), tuple(absent))


def plan_projection(
    job: Job,
    skeleton: Mapping[str, Any],
    sample: Sequence[bytes] = (),
    may_be_absent: Callable[[str], bool] = lambda _: False,
) -> Plan:
    """Plans a job whose workers get only the columns that it reads. `skeleton` is a row of nulls with every column."""
    plan = plan_job(job, [*sample, encode(skeleton)], may_be_absent)
    sent = {name: value for name, value in skeleton.items() if plan.sends(name)}
    if not plan.uses and job.command == "enrich":
        # The command skips rows that have no column at all, though this request needs none.
        return replace(plan, job=plan.job.with_engine(columns=[PLACEHOLDER]))
    if len(sent) == len(skeleton) or not sent or "guessedAddress" in plan.job.engine:
        return plan
    # The columns have moved, so the options must still choose the same ones.
    advice = "only the columns that the job uses reach geosluice, so give them by name and not by number"
    # Where the rows have no schema, only the sample shows the members of a nested value.
    rows = [{name: value for name, value in json.loads(line).items() if name in sent} for line in sample]
    lines = [encode(row) for row in (*rows, sent)]
    try:
        projected = plan_job(job, lines, lambda name: name in skeleton or name in plan.absent)
    except GeosluiceError as error:
        raise GeosluiceError(f"{advice}\n{error}", error.exit_code) from None
    if projected.reads != plan.reads:
        raise GeosluiceError(advice)
    return replace(plan, job=projected.job)


def cap_warnings(job: Job) -> list[str]:
    """Warns a cluster's user if `max_lookups` has no Redis in which all the processes could count."""
    default_cache = os.environ.get("GEOSLUICE_CACHE") if job.command in ("geocode", "reverse") else None
    cache = None if job.options.get("no-cache") else job.options.get("cache", default_cache)
    if "max-lookups" not in job.options or "shared-rate" in job.options or re.match(r"\s*rediss?:", str(cache), re.I):
        return []
    places = "shared_rate=" if job.command == "map" else "cache= or shared_rate="
    return [f"max_lookups= caps each process, and the job may start many; to cap the whole job, give {places} a Redis"]
