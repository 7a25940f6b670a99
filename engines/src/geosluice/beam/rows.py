"""Converts Beam elements to rows, and selects the values that go to geosluice and come back from it."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import GeosluiceError
from ..job import Job
from ..ndjson import encode, items_of, members_of
from ..plan import PLACEHOLDER, Plan, plan_job

Row = dict[str, Any]

#: A nested dict or list with more members than this holds data, and its growth does not make for a new plan.
_MAX_NESTED_MEMBERS = 100
_LOG = logging.getLogger("geosluice")


class SchemaRow(dict[str, Any]):
    """A dict whose values are also its attributes, which is how Beam's schema transforms read them."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f'the row has no column "{name}"')
        return self[name]


def as_row(element: Any) -> Mapping[str, Any]:
    if isinstance(element, Mapping):
        return element
    if (members := members_of(element)) is not None:
        return SchemaRow(members)
    if isinstance(element, list):
        return {str(number): value for number, value in enumerate(element, 1)}
    raise GeosluiceError(
        f"an element is a {type(element).__name__}; geosluice takes dicts, named tuples, dataclasses, beam.Row and "
        'lists, such as {"address": text}'
    )


class Projection:
    """The columns that a job reads and writes, for rows with the keys seen so far."""

    def __init__(self, job: Job, skeleton: Row) -> None:
        self._skeleton = skeleton
        # An option that names a column declares it. Where a row lacks it, it is null.
        self.plan: Plan = plan_job(job, [encode(skeleton or {PLACEHOLDER: None})], lambda _: True)
        self._null_row = dict.fromkeys(skeleton or [PLACEHOLDER])
        self._sent = {name for name in skeleton if self.plan.sends(name)}

    @classmethod
    def covering(cls, job: Job, rows: Iterable[Mapping[str, Any]], earlier: Projection | None) -> Projection:
        """Returns `earlier`, unless these rows bring keys that it has not seen."""
        skeleton = earlier._skeleton if earlier else {}
        for row in rows:
            skeleton = _merge_members(row, skeleton)
        if earlier and skeleton is earlier._skeleton:
            return earlier
        projection = cls(job, skeleton)
        if not (earlier and projection.reads_like(earlier)):
            projection._log(is_guessed_here="guessedAddress" not in job.engine)
        return projection

    def reads_like(self, other: Projection) -> bool:
        """Whether a process that was started for `other` can take these rows too."""
        return self._essence() == other._essence()

    def to_query(self, row: Mapping[str, Any]) -> Row:
        """Keeps the values that the job reads. The rest become null, since options may refer to columns by position."""
        return self._null_row | {name: row[name] for name in self._sent if name in row}

    def _essence(self) -> tuple[Any, ...]:
        engine, added = self.plan.job.engine, self.plan.added
        earlier_fields = [column.name for column in added if column.name in self._sent]
        return set(engine["columns"]), engine.get("guessedAddress"), added, earlier_fields

    def _log(self, *, is_guessed_here: bool) -> None:
        for name in self.plan.absent:
            _LOG.warning('No row so far has the column "%s", so it is null; check its name', name)
        for message in self.plan.messages:
            if is_guessed_here and message.startswith(("Using ", "The column ")):
                _LOG.warning("%s", message)


def _merge_members(members: Mapping[Any, Any], known: Row, limit: float = float("inf")) -> Row:
    """Adds keys to the skeleton `known`: a row's keys at every depth, without values. If none is new, returns it."""
    merged = known
    for name in members:
        if not isinstance(name, str) or (name not in merged and len(merged) >= limit):
            continue
        inner = _merge_skeleton(members[name], merged.get(name))
        if name not in merged or inner is not merged[name]:
            merged = {**merged, name: inner}
    return merged


def _merge_skeleton(value: Any, known: Any) -> Any:
    if value is None or isinstance(value, str | int | float):
        return known
    if (members := members_of(value)) is not None and not isinstance(known, list):
        return _merge_members(members, {} if known is None else known, _MAX_NESTED_MEMBERS)
    if (items := items_of(value)) is not None and known is None:
        # A longer list is no reason to plan again: a path such as `lines.2` is declared by the option that names it.
        return [_merge_skeleton(item, None) for item in list(items)[:_MAX_NESTED_MEMBERS]]
    return known
