# mypy: allow-untyped-calls
"""The steps that every transform shares: gather rows, ask geosluice, and sort out its answers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from apache_beam.metrics.metric import Metrics
from apache_beam.pvalue import TaggedOutput
from apache_beam.transforms.core import DoFn
from apache_beam.utils.windowed_value import WindowedValue

from ..errors import GeosluiceError
from ..job import Job
from .channels import Answer, Channel, open_channel, prefix_of

FAILED = "failed"
#: Sorting and counting need these, whichever fields the user chose.
NEEDED_FIELDS = ("status", "error", "cached", "attempts", "wait_ms")
_STATUSES = ("ok", "imprecise", "no_match", "skipped", "error")
_NAMESPACE = "geosluice"


class Buffering(DoFn):
    """Holds elements, each with its window, timestamp and pane, until there are `bundle-size` or the bundle ends."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._size = job.options["bundle-size"]
        self._buffer: list[WindowedValue] = []

    def start_bundle(self) -> None:
        self._buffer = []

    def process(
        self,
        element: Any,
        timestamp: Any = DoFn.TimestampParam,
        window: Any = DoFn.WindowParam,
        pane: Any = DoFn.PaneInfoParam,
    ) -> Iterator[Any]:
        self._buffer.append(WindowedValue(element, timestamp, (window,), pane))
        if len(self._buffer) >= self._size:
            elements, self._buffer = self._buffer, []
            yield from self.flush(elements, last=False)

    def finish_bundle(self) -> Iterator[Any]:
        elements, self._buffer = self._buffer, []
        yield from self.flush(elements, last=True)

    def flush(self, elements: list[WindowedValue], *, last: bool) -> Iterator[WindowedValue]:
        raise NotImplementedError


class Ask(Buffering):
    """Puts `(token, row)` through one child, which outlives bundles."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._channel: Channel | None = None
        self._unfinished = False

    def setup(self) -> None:
        self._channel = open_channel(self._job)

    def start_bundle(self) -> None:
        super().start_bundle()
        # Another step may have failed the last bundle, and its rows' answers must not go to this one's.
        if self._unfinished:
            self._abandon()
        if self._channel is None:
            self.setup()
        self._unfinished = True

    def flush(self, elements: list[WindowedValue], *, last: bool) -> Iterator[WindowedValue]:
        assert self._channel
        try:
            if elements:
                Metrics.counter(_NAMESPACE, "sent").inc(len(elements))
                yield from self._channel.send(elements)
            if last:
                yield from self._channel.receive(wait=True)
                self._unfinished = False
        except BaseException:
            # Not every runner calls `teardown` after a failure.
            self._abandon()
            raise

    def teardown(self) -> None:
        if self._channel and not self._unfinished:
            # Every row is out by now, and the child's own message has reached the log.
            with suppress(GeosluiceError):
                self._channel.child.close()
        self._abandon()

    def _abandon(self) -> None:
        channel, self._channel = self._channel, None
        if channel:
            channel.child.stop()


class CountEffort(DoFn):
    """Stands before any join, so that an answer that many rows share is counted once."""

    def __init__(self, job: Job) -> None:
        names = {"cached": "cache_hits", "attempts": "attempts", "wait_ms": "wait_ms"}
        self._counters = {prefix_of(job) + field: Metrics.counter(_NAMESPACE, name) for field, name in names.items()}

    def process(self, element: tuple[Any, Answer]) -> Iterator[Any]:
        for column, counter in self._counters.items():
            if amount := element[1].added.get(column):
                counter.inc(int(amount))
        yield element


class Append(DoFn):
    """Adds each answer to its row. Only a failed row gets the `unasked` columns."""

    def __init__(self, unasked: frozenset[str]) -> None:
        self._unasked = unasked
        self._rows = Metrics.counter(_NAMESPACE, "rows")
        self._statuses = {status: Metrics.counter(_NAMESPACE, status) for status in _STATUSES}

    def process(self, element: tuple[Mapping[str, Any], Answer]) -> Iterator[Any]:
        row, (status, added) = element
        self._rows.inc()
        self._statuses[status].inc()
        whole = {**row, **added}
        if status == "error":
            yield TaggedOutput(FAILED, whole)
            return
        for name in self._unasked:
            if name not in row:
                del whole[name]
        yield whole


class CountRows(DoFn):
    """Table mode's rows are whole already."""

    def __init__(self) -> None:
        self._rows = Metrics.counter(_NAMESPACE, "rows")

    def process(self, element: Any) -> Iterator[Any]:
        self._rows.inc()
        yield element
