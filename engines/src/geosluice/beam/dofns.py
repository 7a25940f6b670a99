# mypy: allow-untyped-calls
"""The DoFns that all the transforms share. They buffer rows, run the job, count metrics and append the answers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from apache_beam.metrics.metric import Metrics
from apache_beam.pvalue import TaggedOutput
from apache_beam.transforms.core import DoFn
from apache_beam.utils.windowed_value import WindowedValue

from ..job import Job
from .channels import Answer, Channel, open_channel
from .rows import SchemaRow

FAILED_TAG = "failed"
#: These fields are always requested, because the failed output and the metrics need them.
REQUIRED_FIELDS = ("status", "error", "cached", "attempts", "wait_ms")
_STATUSES = ("ok", "imprecise", "no_match", "skipped", "error")
_NAMESPACE = "geosluice"


class BufferingFn(DoFn):
    """Buffers windowed elements, and calls `flush` when it has `bundle-size` of them or Beam's bundle ends."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._max_buffered = job.options["bundle-size"]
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
        if len(self._buffer) >= self._max_buffered:
            elements, self._buffer = self._buffer, []
            yield from self.flush(elements, end_of_bundle=False)

    def finish_bundle(self) -> Iterator[Any]:
        elements, self._buffer = self._buffer, []
        yield from self.flush(elements, end_of_bundle=True)

    def flush(self, elements: list[WindowedValue], *, end_of_bundle: bool) -> Iterator[WindowedValue]:
        raise NotImplementedError


class RunJobFn(BufferingFn):
    """Sends `(context, row)` elements through one child, which is reused across bundles."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._channel: Channel | None = None
        self._in_bundle = False

    def setup(self) -> None:
        self._channel = open_channel(self._job)

    def start_bundle(self) -> None:
        super().start_bundle()
        # If another step failed the previous bundle, its pending answers must not be matched to this bundle's rows.
        if self._in_bundle:
            self._stop_child()
        if self._channel is None:
            self.setup()
        self._in_bundle = True

    def flush(self, elements: list[WindowedValue], *, end_of_bundle: bool) -> Iterator[WindowedValue]:
        assert self._channel
        try:
            if elements:
                Metrics.counter(_NAMESPACE, "sent").inc(len(elements))
                yield from self._channel.send(elements)
            if end_of_bundle:
                yield from self._channel.receive(wait=True)
                self._in_bundle = False
        except BaseException:
            # Not every runner calls `teardown` after a failure.
            self._stop_child()
            raise

    def teardown(self) -> None:
        if self._channel and not self._in_bundle:
            self._channel.close()
        self._stop_child()

    def _stop_child(self) -> None:
        channel, self._channel = self._channel, None
        if channel:
            channel.stop()


class CountCallStatsFn(DoFn):
    """Counts cache hits, attempts and waiting time. It runs before dedupe's join, so a shared answer counts once."""

    def __init__(self, job: Job) -> None:
        names = {"cached": "cache_hits", "attempts": "attempts", "wait_ms": "wait_ms"}
        self._counters = {job.prefix + key: Metrics.counter(_NAMESPACE, name) for key, name in names.items()}

    def process(self, element: tuple[Any, Answer]) -> Iterator[Any]:
        for column, counter in self._counters.items():
            if amount := element[1].added.get(column):
                counter.inc(int(amount))
        yield element


class AppendAnswerFn(DoFn):
    """Appends each answer to its row. Only failed rows keep `extra_columns`, which the user did not request."""

    def __init__(self, extra_columns: frozenset[str]) -> None:
        self._extra_columns = extra_columns
        self._row_counter = Metrics.counter(_NAMESPACE, "rows")
        self._status_counters = {status: Metrics.counter(_NAMESPACE, status) for status in _STATUSES}

    def process(self, element: tuple[Mapping[str, Any], Answer]) -> Iterator[Any]:
        row, (status, added) = element
        self._row_counter.inc()
        self._status_counters[status].inc()
        output = (SchemaRow if isinstance(row, SchemaRow) else dict)({**row, **added})
        if status == "error":
            yield TaggedOutput(FAILED_TAG, output)
            return
        for name in self._extra_columns:
            if name not in row:
                del output[name]
        yield output


class CountRowsFn(DoFn):
    """Counts the rows of map's table mode, which have no answer to append."""

    def __init__(self, *, has_schema: bool) -> None:
        self._has_schema = has_schema
        self._row_counter = Metrics.counter(_NAMESPACE, "rows")

    def process(self, element: Any) -> Iterator[Any]:
        self._row_counter.inc()
        yield SchemaRow(element) if self._has_schema else element
