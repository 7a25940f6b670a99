# mypy: allow-untyped-calls
"""Deduplicates queries across workers: it runs each distinct query once and joins the answer back to its rows."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from apache_beam.pvalue import PCollection
from apache_beam.transforms.core import CombinePerKey, FlatMapTuple, MapTuple, ParDo, WindowInto
from apache_beam.transforms.trigger import DefaultTrigger
from apache_beam.transforms.util import CoGroupByKey
from apache_beam.transforms.window import GlobalWindows
from apache_beam.utils.windowed_value import WindowedValue

from ..errors import GeosluiceError
from ..job import Job
from ..ndjson import Encoder
from .channels import Answer
from .dofns import BufferingFn
from .rows import Projection, Row
from .windows import Packed, Unpack, pack

#: The join key is salted, so that the rows of a hot query do not all go to one worker. 63 bits fit in Beam's int64.
_SALT_COUNT = 63
#: A query and a bitmask of the salts that its rows have.
SaltedQuery = tuple[Row, int]


def run_deduped(
    rows: PCollection[Any], job: Job, run: Callable[[PCollection[Any]], PCollection[Any]]
) -> PCollection[Any]:
    """Returns `(row, Answer)` pairs. A bounded input is deduplicated across windows, and a stream within each one."""
    if not rows.is_bounded:
        _check_stream_windowing(rows.windowing)
    keyed = rows | "Key" >> ParDo(_KeyByQueryFn(job))
    if rows.is_bounded:
        keyed |= "Across windows" >> WindowInto(GlobalWindows())
    answers = run(
        keyed
        | "Queries" >> MapTuple(_salted_query).with_output_types(tuple[bytes, Any])
        | "Meet" >> CombinePerKey(_merge_salts)
        | "Distinct" >> MapTuple(lambda key, merged: ((key, merged[1]), merged[0]))
    )
    hint = tuple[tuple[bytes, int], Any]
    sides = {
        "rows": keyed | "Waiting" >> MapTuple(lambda key, salt, _, row: ((key, salt), row)).with_output_types(hint),
        "answers": answers | "Spread" >> FlatMapTuple(_copy_to_salts).with_output_types(hint),
    }
    joined: PCollection[Any] = (
        sides | "Join" >> CoGroupByKey() | "Share" >> FlatMapTuple(_attach_answer) | "Joined" >> Unpack(rows.windowing)
    )
    return joined


def _check_stream_windowing(windowing: Any) -> None:
    """Refuses any windowing under which a row and its answer could reach the join in different panes."""
    has_fixed_end = not isinstance(windowing.windowfn, GlobalWindows) and not windowing.windowfn.is_merging()
    if not (has_fixed_end and windowing.triggerfn == DefaultTrigger() and windowing.allowed_lateness == 0):
        raise GeosluiceError(
            "on a stream, dedupe=True needs fixed or sliding windows, the default trigger and no allowed lateness; "
            "a shared cache= works with any"
        )


class _KeyByQueryFn(BufferingFn):
    """Yields `(hash of the query, salt, query, packed row)` for each row."""

    _projection: Projection | None = None
    _count = 0

    def start_bundle(self) -> None:
        super().start_bundle()
        self._count = 0

    def flush(self, elements: list[WindowedValue], *, end_of_bundle: bool) -> Iterator[WindowedValue]:
        uses_whole_row = self._job.command == "map" and "from" not in self._job.options
        if elements and not uses_whole_row:
            self._projection = Projection.covering(self._job, [item.value for item in elements], self._projection)
        for element in elements:
            query = self._projection.to_query(element.value) if self._projection else element.value
            # The hash must be the same on every worker, although their unused columns and column order may differ.
            canonical = {name: query[name] for name in sorted(query) if uses_whole_row or query[name] is not None}
            self._count += 1
            key = hashlib.blake2b(Encoder().line(canonical), digest_size=16).digest()
            yield element.with_value((key, self._count % _SALT_COUNT, query, pack(element)))


def _salted_query(key: bytes, salt: int, query: Row, _: Packed) -> tuple[bytes, SaltedQuery]:
    return key, (query, 1 << salt)


def _merge_salts(equal_queries: Iterable[SaltedQuery]) -> SaltedQuery:
    merged: SaltedQuery = ({}, 0)
    for query, salt_mask in equal_queries:
        merged = (merged[0] or query, merged[1] | salt_mask)
    return merged


def _copy_to_salts(context: tuple[bytes, int], answer: Answer) -> Iterator[tuple[tuple[bytes, int], Answer]]:
    key, salt_mask = context
    return (((key, salt), answer) for salt in range(_SALT_COUNT) if salt_mask >> salt & 1)


def _attach_answer(_: Any, sides: dict[str, Any]) -> Iterator[Packed]:
    if not sides["answers"]:
        raise GeosluiceError("rows reached the join without their answer; use a shared cache= in place of dedupe=True")
    answer = sides["answers"][0]
    for row, micros, window, pane in sides["rows"]:
        yield (row, answer), micros, window, pane
