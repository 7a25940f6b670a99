# mypy: allow-untyped-calls
"""Equal queries meet, are asked once, and are joined back to their rows."""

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
from ..ndjson import encode
from .channels import Answer
from .dofns import Buffering
from .rows import Columns, Row
from .windows import Packed, Unpack, pack

#: The join spreads a query's rows over this many keys, so that no worker gets all of a hot one.
_LANES = 63
#: A query, and one bit for each lane in which rows wait for its answer. Beam's integers have 63 and a sign.
Wanted = tuple[Row, int]


def ask_once(rows: PCollection[Any], job: Job, ask: Callable[[PCollection[Any]], PCollection[Any]]) -> PCollection[Any]:
    """Gives `(row, Answer)`. A bounded input meets across all its windows, and a stream within each."""
    if not rows.is_bounded:
        _check_stream(rows.windowing)
    keyed = rows | "Key" >> ParDo(_Key(job))
    if rows.is_bounded:
        keyed |= "Across windows" >> WindowInto(GlobalWindows())
    answers = ask(
        keyed
        | "Queries" >> MapTuple(_query).with_output_types(tuple[bytes, Any])
        | "Meet" >> CombinePerKey(_meet)
        | "Distinct" >> MapTuple(lambda key, wanted: ((key, wanted[1]), wanted[0]))
    )
    lanes = tuple[tuple[bytes, int], Any]
    sides = {
        "rows": keyed | "Waiting" >> MapTuple(lambda key, lane, _, row: ((key, lane), row)).with_output_types(lanes),
        "answers": answers | "Spread" >> FlatMapTuple(_spread).with_output_types(lanes),
    }
    joined: PCollection[Any] = (
        sides | "Join" >> CoGroupByKey() | "Share" >> FlatMapTuple(_share) | "Joined" >> Unpack(rows.windowing)
    )
    return joined


def _check_stream(windowing: Any) -> None:
    """Otherwise a row and its answer could reach the join in different panes."""
    closes = not isinstance(windowing.windowfn, GlobalWindows) and not windowing.windowfn.is_merging()
    if not (closes and windowing.triggerfn == DefaultTrigger() and windowing.allowed_lateness == 0):
        raise GeosluiceError(
            "on a stream, dedupe=True needs fixed or sliding windows, the default trigger and no allowed lateness; "
            "a shared cache= works with any"
        )


class _Key(Buffering):
    _columns: Columns | None = None
    _count = 0

    def start_bundle(self) -> None:
        super().start_bundle()
        self._count = 0

    def flush(self, elements: list[WindowedValue], *, last: bool) -> Iterator[WindowedValue]:
        reads_all = self._job.command == "map" and "from" not in self._job.options
        if elements and not reads_all and not self._columns:
            self._columns = Columns(self._job, [element.value for element in elements])
        for element in elements:
            query = self._columns.query(element.value) if self._columns else element.value
            # Workers may have seen other unread columns, or another order.
            cells = {name: query[name] for name in sorted(query) if reads_all or query[name] is not None}
            self._count += 1
            key = hashlib.blake2b(encode(cells), digest_size=16).digest()
            yield element.with_value((key, self._count % _LANES, query, pack(element)))


def _query(key: bytes, lane: int, query: Row, _: Packed) -> tuple[bytes, Wanted]:
    return key, (query, 1 << lane)


def _meet(wanted: Iterable[Wanted]) -> Wanted:
    met: Wanted = ({}, 0)
    for query, lanes in wanted:
        met = (met[0] or query, met[1] | lanes)
    return met


def _spread(token: tuple[bytes, int], answer: Answer) -> Iterator[tuple[tuple[bytes, int], Answer]]:
    key, lanes = token
    return (((key, lane), answer) for lane in range(_LANES) if lanes >> lane & 1)


def _share(_: Any, sides: dict[str, Any]) -> Iterator[Packed]:
    if not sides["answers"]:
        raise GeosluiceError("rows reached the join without their answer; use a shared cache= in place of dedupe=True")
    answer = sides["answers"][0]
    for row, micros, window, pane in sides["rows"]:
        yield (row, answer), micros, window, pane
