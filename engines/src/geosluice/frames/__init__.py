"""geocode, reverse and enrich for pandas and Polars. Each returns a new frame, with the rows in their order."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from importlib import import_module
from itertools import repeat
from typing import Any, Protocol, TypeVar, cast

from ..child import Child, in_batches
from ..conform import SCALARS
from ..datatypes import DataType, described_type, parse_type
from ..errors import GeosluiceError
from ..job import Job
from ..messages import Warnings
from ..ndjson import Encoder, items_of, members_of
from ..plan import SAMPLE_ROWS, Plan, plan_projection
from ..results import ResultReader

Frame = TypeVar("Frame")
Returns = str | Mapping[str, str] | None

_ENCODER = Encoder()


class _Library(Protocol):
    """What differs between pandas and Polars. Each is a module of this package."""

    def column_values(self, frame: Any, position: int) -> Iterable[Any]: ...

    def with_columns(self, frame: Any, columns: Mapping[str, list[Any]], types: Mapping[str, DataType]) -> Any: ...


def geocode(frame: Frame, /, *, returns: Returns = None, **options: Any) -> Frame:
    """Adds coordinates to rows that have an address. Options are the command's flags: `key_file=` is `--key-file`."""
    return cast(Frame, _append_columns(frame, "geocode", returns, options))


def reverse(frame: Frame, /, *, returns: Returns = None, **options: Any) -> Frame:
    """Adds an address to rows that have coordinates."""
    return cast(Frame, _append_columns(frame, "reverse", returns, options))


def enrich(frame: Frame, /, *, returns: Returns = None, **options: Any) -> Frame:
    """Adds columns from a JSON API. They are strings, unless `returns` gives their types, as in "staff long"."""
    return cast(Frame, _append_columns(frame, "enrich", returns, options))


def _append_columns(frame: Any, command: str, returns: Returns, options: dict[str, Any]) -> Any:
    library = _library_of(frame)
    # Nothing stores these options, so a key may be among them.
    key = options.pop("key", None)
    job = Job.of(command, **{"linger": "100ms", **options}).with_options(key=key).with_id()
    names = [str(name) for name in frame.columns]
    if not names:
        raise GeosluiceError(f"the frame has no columns for {command} to read")
    positions = {name: at for at, name in enumerate(names)}
    sample = [_sample_line(row) for row in _rows(library, frame.head(SAMPLE_ROWS), positions)]
    plan = plan_projection(job, dict.fromkeys(names), sample, partial(_is_nested_path, library, frame, positions))
    sent = {name: at for name, at in positions.items() if plan.sends(name)}
    if repeated := [name for name, count in Counter(names).items() if count > 1 and name in sent]:
        raise GeosluiceError(f'the frame has several columns "{repeated[0]}"; rename or drop all but one')
    reader = ResultReader(plan.job, _result_types(plan, returns))
    # In pandas, a name also stands for all the columns below it in a MultiIndex, and would replace them.
    if groups := [name for name in reader.types if name in frame.columns and name not in positions]:
        raise GeosluiceError(f'the frame already has columns under "{groups[0]}"; give its columns one level of names')
    shown = Warnings(plan.messages)
    # A value that cannot be sent must stop the job before anything is paid for.
    lines = [_ENCODER.line(row) for row in _rows(library, frame, sent)]

    columns: dict[str, list[Any]] = {name: [] for name in reader.types}
    misfits: dict[str, None] = {}
    child = Child(plan.job, echo=False)
    for output in child.stream(in_batches(lines)):
        for line in output:
            for name, value in reader.read(line, misfits.setdefault).items():
                columns[name].append(value)
    shown.extend([*child.warnings, *misfits])
    return library.with_columns(frame, columns, reader.types)


def _library_of(frame: object) -> _Library:
    for kind in type(frame).__mro__:
        library = kind.__module__.partition(".")[0]
        if kind.__name__ == "DataFrame" and library in ("pandas", "polars"):
            return cast(_Library, import_module(f".{library}", __name__))
    raise GeosluiceError(
        f"a {type(frame).__module__}.{type(frame).__name__} is no pandas or Polars DataFrame; "
        "collect a lazy frame, turn a series into a frame, or for Spark use geosluice.spark"
    )


def _rows(library: _Library, frame: Any, positions: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    columns = [library.column_values(frame, position) for position in positions.values()]
    rows = zip(*columns, strict=True) if columns else repeat((), len(frame))
    return (dict(zip(positions, values, strict=True)) for values in rows)


def _is_nested_path(library: _Library, frame: Any, positions: Mapping[str, int], path: str) -> bool:
    """Whether a path that the sample lacks, such as `home.state`, is in a later row or leads into nulls alone."""
    return any(
        _has_member(library.column_values(frame, position), path.removeprefix(f"{name}.").split("."))
        for name, position in positions.items()
        if path.startswith(f"{name}.")
    )


def _has_member(values: Iterable[Any], keys: list[str]) -> bool:
    found = []
    only_nulls = True
    for value in values:
        members = members_of(value) or dict(enumerate(items_of(value) or ()))
        found += [member for name, member in members.items() if str(name) == keys[0]]
        only_nulls = only_nulls and not members and _ENCODER.text(value) in ("null", "[]", "{}")
    return only_nulls or (bool(found) and (len(keys) == 1 or _has_member(found, keys[1:])))


def _sample_line(row: Mapping[str, Any]) -> bytes:
    """The sample has every column, so also those that the job does not read and JSON cannot hold."""
    members = []
    for name, value in row.items():
        try:
            text = "null" if isinstance(value, bytes) else _ENCODER.text(value, is_cell=True)
        except (TypeError, RecursionError):
            text = "null"
        members.append(f"{json.dumps(name)}:{text}")
    return f"{{{','.join(members)}}}".encode()


def _result_types(plan: Plan, returns: Returns) -> dict[str, DataType]:
    if isinstance(returns, str):
        given = dict(parse_type(f"struct<{returns}>").members)
    else:
        given = {name: parse_type(kind) for name, kind in (returns or {}).items()}
    types = {column.name: described_type(column) for column in plan.added}
    for name, data_type in given.items():
        if name not in types:
            raise GeosluiceError(f'returns= names "{name}", but the new columns are {", ".join(types)}')
        if unknown := data_type.kinds() - {*SCALARS, "decimal", "array", "struct"}:
            raise GeosluiceError(
                f'returns= has no type "{min(unknown)}"; the types are {", ".join(SCALARS)}, decimal, array and struct'
            )
    return types | given
