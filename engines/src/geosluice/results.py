"""Reads the command's output lines as typed rows. A value that does not fit its type is that row's error."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from .conform import conform
from .datatypes import DataType
from .errors import EXIT_ROWS_FAILED, GeosluiceError
from .job import Job
from .messages import OVER_BUDGET
from .ndjson import Encoder, Number

#: In `map`'s column mode, a row whose chunk failed has the reason under this key.
CHUNK_ERROR = "$error"
_MAX_SHOWN_CHARACTERS = 80


@dataclass(frozen=True)
class ResultReader:
    job: Job
    #: The columns to return.
    types: Mapping[str, DataType]
    #: For `map`, the column that takes a row's error. The other commands have their `status` and `error` fields.
    error_column: str | None = None

    def read(self, line: bytes, warn: Callable[[str], object]) -> dict[str, Any]:
        values = json.loads(line, parse_float=Number)
        row: dict[str, Any] = dict.fromkeys(self.types)
        misfits = []
        for name, data_type in self.types.items():
            try:
                row[name] = conform(values.get(name), data_type)
            except ValueError:
                shown = Encoder().text(values[name])[:_MAX_SHOWN_CHARACTERS]
                misfits.append(f'"{name}" is {shown}, which does not fit its type, {data_type.kind}')
                warn(f'some values of "{name}" do not fit its type, {data_type.kind}, and are null; check returns=')
        error = "; ".join(misfits) or None
        if self.job.command == "map":
            error = error or self._chunk_error(values)
            return row | {self.error_column: error} if self.error_column else row
        if error:
            fields = {f"{self.job.prefix}status": "error", f"{self.job.prefix}error": error}
            row |= {name: value for name, value in fields.items() if name in row}
        return row

    def _chunk_error(self, values: Mapping[str, Any]) -> str | None:
        error: str | None = values.get(CHUNK_ERROR) if self.job.one_for_each else None
        # A spent cap has its own warning, and must not fail a task, whose retry would have a new cap.
        if error and not self.error_column and OVER_BUDGET not in error:
            advice = 'To go on with a null and the reason in each such row, give error_column="NAME"'
            raise GeosluiceError(f"{error}\n{advice}", EXIT_ROWS_FAILED)
        return error
