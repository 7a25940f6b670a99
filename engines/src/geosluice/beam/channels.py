"""A child, and which element each line of its output belongs to: one class for each way to tell."""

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
from .rows import Columns, Row


class Answer(NamedTuple):
    status: str
    added: Row


class Channel(ABC):
    """Takes elements of `(token, row)`. `send` does not wait for their output, so the child's pool stays full."""

    def __init__(self, job: Job) -> None:
        self.child = Child(job)

    @abstractmethod
    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]: ...

    @abstractmethod
    def receive(self, *, wait: bool) -> Iterator[WindowedValue]: ...


class Lookups(Channel):
    """geocode, reverse and enrich give a line for each line. Yields `(token, Answer)`."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._job = job
        self._status = prefix_of(job) + "status"
        self._columns: Columns | None = None
        self._sent: deque[WindowedValue] = deque()

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        rows = [element.value[1] for element in elements]
        self._columns = self._columns or Columns(self._job, rows)
        self._sent += elements
        self.child.send([encode(self._columns.query(row)) for row in rows])
        return self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for line in self.child.receive(wait=wait):
            assert self._columns
            added = self._columns.added(json.loads(line))
            yield _answered(self._sent.popleft(), added[self._status], added)


class _Gapped(Job):
    @property
    def one_for_each(self) -> bool:
        return False


class Values(Channel):
    """map's column mode. Yields `(token, Answer)`.

    A failed row's null looks like any other. So rows are numbered and the failed ones are left out, which leaves gaps.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._into = job.options["into"]
        whole = {} if "from" in job.options else {"from_": "$row"}
        super().__init__(_Gapped(**vars(job)).with_options(keep="$number", rejects=os.devnull, **whole))
        self._columns: Columns | None = None
        self._sent: deque[WindowedValue] = deque()
        self._finished = 0

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        rows = [element.value[1] for element in elements]
        if "from" in self._job.options:
            self._columns = self._columns or Columns(self._job, rows)
        numbered = enumerate(rows, self._finished + len(self._sent))
        self._sent += elements
        self.child.send([encode(self._query(row) | {"$number": number}) for number, row in numbered])
        return self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for line in self.child.receive(wait=wait):
            output = json.loads(line)
            while self._finished < output["$number"]:
                yield self._finish("error", {})
            yield self._finish("ok", {self._into: output[self._into]})
        while len(self._sent) > self.child.pending:
            yield self._finish("error", {})

    def _query(self, row: Mapping[str, Any]) -> Row:
        return self._columns.query(row) if self._columns else {"$row": row}

    def _finish(self, status: str, added: Row) -> WindowedValue:
        self._finished += 1
        return _answered(self._sent.popleft(), status, added)


class Tables(Channel):
    """map's table mode. Yields rows, which no longer tell their input, so the child holds one window at a time."""

    _latest: WindowedValue | None = None

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        groups: dict[Any, list[WindowedValue]] = {self._latest.windows: []} if self._latest else {}
        for element in elements:
            groups.setdefault(element.windows, []).append(element)
        for windows, group in groups.items():
            if self._latest and self._latest.windows != windows:
                yield from self.receive(wait=True)
            under_way = [self._latest] if self._latest else []
            self._latest = max([*under_way, *group], key=lambda element: element.timestamp_micros)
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
        return Lookups(job)
    return Values(job) if job.one_for_each else Tables(job)


def prefix_of(job: Job) -> str:
    return str(job.options.get("prefix", "http_" if job.command == "enrich" else "geo_"))


def _answered(element: WindowedValue, status: str, added: Row) -> WindowedValue:
    return element.with_value((element.value[0], Answer(status, added)))
