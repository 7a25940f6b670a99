"""Converts Beam elements to rows, and selects the values that go to geosluice and come back from it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from ..description import describe
from ..errors import GeosluiceError
from ..job import Job

Row = dict[str, Any]


def as_row(element: Any) -> Mapping[str, Any]:
    if isinstance(element, Mapping):
        return element
    if hasattr(element, "_asdict"):
        return dict(element._asdict())
    raise GeosluiceError(
        f"an element is a {type(element).__name__}; geosluice takes dicts, named tuples and beam.Row, "
        'such as {"address": text}'
    )


class Projection:
    """The columns that a job reads and writes. They are inferred from the first rows, as on the command line."""

    def __init__(self, job: Job, rows: Iterable[Mapping[str, Any]]) -> None:
        sample: Row = {}
        for row in rows:
            sample = _merge_skeleton(row, sample)
        description = describe(job, sample)
        select = job.options.get("select", ())
        selected = {pair.split("=")[0].strip() for pair in ([select] if isinstance(select, str) else select)}
        self._null_row = dict.fromkeys(sample)
        self._added_columns = [
            column.name
            for column in description.columns
            if column.type or column.name in selected or column.name not in sample
        ]
        self._float_columns = [column.name for column in description.columns if column.type == "number"]
        self._used_columns = {*description.uses, *(self._added_columns if job.options.get("update") else ())}

    def to_query(self, row: Mapping[str, Any]) -> Row:
        """Keeps the values that the job reads. The rest become null, since options may refer to columns by position."""
        return self._null_row | {name: value if name in self._used_columns else None for name, value in row.items()}

    def added_values(self, output: Row) -> Row:
        added: Row = {name: output.get(name) for name in self._added_columns}
        # geosluice writes 47.0 as 47, which Python parses as an int.
        return added | {name: float(added[name]) for name in self._float_columns if isinstance(added[name], int)}


def _merge_skeleton(value: Any, earlier: Any) -> Any:
    """Merges the nested keys of `value` into the skeleton `earlier`. A skeleton has a row's keys but no values."""
    if isinstance(value, Mapping):
        known = earlier if isinstance(earlier, dict) else {}
        return known | {
            name: _merge_skeleton(member, known.get(name)) for name, member in value.items() if isinstance(name, str)
        }
    if isinstance(value, list | tuple) and not earlier:
        return [_merge_skeleton(member, None) for member in value]
    return earlier
