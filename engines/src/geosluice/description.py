"""The columns that a job reads and writes, as reported by `geosluice --describe`."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .job import Job
from .ndjson import encode
from .process import Process


@dataclass(frozen=True)
class Column:
    name: str
    #: The type is string, integer, number, boolean or json, or None if it is unknown.
    type: str | None = None
    members: tuple[Column, ...] = ()


@dataclass(frozen=True)
class Description:
    #: The top-level input columns that the job reads.
    uses: tuple[str, ...]
    #: Whether the output may have columns that `columns` does not list.
    open: bool
    #: The output columns. Those copied from the input come first.
    columns: tuple[Column, ...]


def describe(job: Job, sample: Mapping[str, Any]) -> Description:
    """Validates the job and returns its columns, without sending any request.

    `sample` is a row with every input column. Its values may be None, and a struct is given as a dict.
    """
    return to_description(run_describe(job, [encode(sample)])[0])


def run_describe(job: Job, sample: Sequence[bytes]) -> tuple[dict[str, Any], list[str]]:
    """Returns what the command prints for these lines, and its guesses and warnings."""
    # A guess is logged as information. The long linger lets the whole sample arrive.
    settings = {"log_level": job.options.get("log-level", "info"), "log_format": "text", "linger": "1m"}
    process = Process(job.with_options(**settings), ["--describe"], echo=False)
    try:
        process.write(b"\n".join([*sample, b""]))
        process.close_input()
        if process.wait() != 0:
            raise process.exit_error()
        return json.loads(b"".join(process.read(wait=True))), process.warnings
    finally:
        process.stop()


def to_description(parsed: Mapping[str, Any]) -> Description:
    return Description(tuple(parsed["uses"]), parsed["open"], _parse_columns(parsed["columns"]))


def _parse_columns(items: list[dict[str, Any]]) -> tuple[Column, ...]:
    return tuple(Column(item["name"], item.get("type"), _parse_columns(item.get("members", []))) for item in items)
