"""What a job reads and writes, in geosluice's own words."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .job import Job
from .ndjson import encode
from .process import Process


@dataclass(frozen=True)
class Column:
    name: str
    #: string, integer, number, boolean or json; None where it is unknown.
    type: str | None = None
    members: tuple[Column, ...] = ()


@dataclass(frozen=True)
class Description:
    #: The top-level input columns that the job reads.
    uses: tuple[str, ...]
    #: The output may hold more than `columns` tells.
    open: bool
    #: The output's columns, the input's first.
    columns: tuple[Column, ...]


def describe(job: Job, sample: Mapping[str, Any]) -> Description:
    """Checks the options, and sends no request. `sample` has every column; None will do, and a struct is a dict."""
    process = Process(job, ["--describe"], echo=False)
    try:
        process.write(encode(sample) + b"\n")
        process.end_input()
        if process.wait() != 0:
            raise process.failure()
        told = json.loads(b"".join(process.read(wait=True)))
    finally:
        process.stop()
    return Description(tuple(told["uses"]), told["open"], _columns(told["columns"]))


def _columns(told: list[dict[str, Any]]) -> tuple[Column, ...]:
    return tuple(Column(item["name"], item.get("type"), _columns(item.get("members", []))) for item in told)
