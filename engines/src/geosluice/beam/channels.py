"""Channels send Beam elements to a `Child` and match its output lines to them. There is one class per kind of job."""

from __future__ import annotations

import json
import os
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from apache_beam.utils.windowed_value import WindowedValue

from ..child import Child
from ..job import Job
from ..ndjson import encode
from .rows import Projection, Row


class Answer(NamedTuple):
    """The status of one row and the columns that the job adds to it."""

    status: str
    added: Row


class Channel(ABC):
    """Takes `(context, row)` elements. `send` does not wait for their output, so that the child stays busy."""

    def __init__(self, job: Job) -> None:
        self.child = Child(job)

    @abstractmethod
    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]: ...

    @abstractmethod
    def receive(self, *, wait: bool) -> Iterator[WindowedValue]: ...


class LookupChannel(Channel):
    """Runs geocode, reverse or enrich, which write one line per row, in order. It yields `(context, Answer)`."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._job = job
        self._status_column = column_prefix(job) + "status"
        self._projection: Projection | None = None
        self._pending: deque[WindowedValue] = deque()

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        rows = [element.value[1] for element in elements]
        self._projection = self._projection or Projection(self._job, rows)
        self._pending += elements
        self.child.send([encode(self._projection.to_query(row)) for row in rows])
        return self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for line in self.child.receive(wait=wait):
            assert self._projection
            added = self._projection.added_values(json.loads(line))
            yield _with_answer(self._pending.popleft(), added[self._status_column], added)


class _SparseJob(Job):
    """A job that omits some rows from its output, so `Child` must count progress markers instead of lines."""

    @property
    def one_for_each(self) -> bool:
        return False


class MapColumnChannel(Channel):
    """Runs map in column mode. It yields `(context, Answer)`.

    A failed row's null looks like a real null, so rows are numbered and failed rows are dropped. A gap is a failure.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._into = job.options["into"]
        from_whole_row = {} if "from" in job.options else {"from_": "$row"}
        super().__init__(_SparseJob(**vars(job)).with_options(keep="$number", rejects=os.devnull, **from_whole_row))
        self._projection: Projection | None = None
        self._pending: deque[WindowedValue] = deque()
        self._rows_done = 0

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        rows = [element.value[1] for element in elements]
        if "from" in self._job.options:
            self._projection = self._projection or Projection(self._job, rows)
        numbered = enumerate(rows, self._rows_done + len(self._pending))
        self._pending += elements
        self.child.send([encode(self._to_query(row) | {"$number": number}) for number, row in numbered])
        return self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for line in self.child.receive(wait=wait):
            output = json.loads(line)
            while self._rows_done < output["$number"]:
                yield self._finish("error", {})
            yield self._finish("ok", {self._into: output[self._into]})
        while len(self._pending) > self.child.pending:
            yield self._finish("error", {})

    def _to_query(self, row: Mapping[str, Any]) -> Row:
        return self._projection.to_query(row) if self._projection else {"$row": row}

    def _finish(self, status: str, added: Row) -> WindowedValue:
        self._rows_done += 1
        return _with_answer(self._pending.popleft(), status, added)


class MapTableChannel(Channel):
    """Runs map in table mode. Output rows cannot be traced to input rows, so only one window is sent at a time."""

    #: The element with the latest timestamp sent for the current window. Output rows take its window and timestamp.
    _latest: WindowedValue | None = None

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        groups: dict[Any, list[WindowedValue]] = {self._latest.windows: []} if self._latest else {}
        for element in elements:
            groups.setdefault(element.windows, []).append(element)
        for windows, group in groups.items():
            if self._latest and self._latest.windows != windows:
                yield from self.receive(wait=True)
            previous = [self._latest] if self._latest else []
            self._latest = max([*previous, *group], key=lambda element: element.timestamp_micros)
            self.child.send([encode(element.value[1]) for element in group])
        yield from self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for line in self.child.receive(wait=wait):
            assert self._latest
            yield self._latest.with_value(json.loads(line))
        if wait:
            self._latest = None


def open_channel(job: Job) -> Channel:
    if job.command != "map":
        return LookupChannel(job)
    return MapColumnChannel(job) if job.one_for_each else MapTableChannel(job)


def column_prefix(job: Job) -> str:
    return str(job.options.get("prefix", "http_" if job.command == "enrich" else "geo_"))


def _with_answer(element: WindowedValue, status: str, added: Row) -> WindowedValue:
    return element.with_value((element.value[0], Answer(status, added)))
