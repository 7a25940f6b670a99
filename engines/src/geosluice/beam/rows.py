"""Which of a row's values go to geosluice, and which of its columns come back."""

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


class Columns:
    """Settled by the first rows, as on the command line."""

    def __init__(self, job: Job, rows: Iterable[Mapping[str, Any]]) -> None:
        sample: Row = {}
        for row in rows:
            sample = _outline(row, sample)
        told = describe(job, sample)
        select = job.options.get("select", ())
        selected = {pair.split("=")[0].strip() for pair in ([select] if isinstance(select, str) else select)}
        self._blank = dict.fromkeys(sample)
        self._written = [
            column.name
            for column in told.columns
            if column.type or column.name in selected or column.name not in sample
        ]
        self._numbers = [column.name for column in told.columns if column.type == "number"]
        self._read = {*told.uses, *(self._written if job.options.get("update") else ())}

    def query(self, row: Mapping[str, Any]) -> Row:
        """The values that the job reads. Other columns stay as nulls, since options may count columns."""
        return self._blank | {name: value if name in self._read else None for name, value in row.items()}

    def added(self, output: Row) -> Row:
        added: Row = {name: output.get(name) for name in self._written}
        # JSON spells 47.0 as 47.
        return added | {name: float(added[name]) for name in self._numbers if isinstance(added[name], int)}


def _outline(value: Any, earlier: Any) -> Any:
    """The members that either has, at any depth, without their values."""
    if isinstance(value, Mapping):
        known = earlier if isinstance(earlier, dict) else {}
        return known | {
            name: _outline(member, known.get(name)) for name, member in value.items() if isinstance(name, str)
        }
    if isinstance(value, list | tuple) and not earlier:
        return [_outline(member, None) for member in value]
    return earlier
