"""Channels send Beam elements to a `Child` and match its output lines to them. There is one class per kind of job."""

from __future__ import annotations

import json
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

from apache_beam.utils.windowed_value import WindowedValue

from ..child import Child
from ..errors import GeosluiceError
from ..job import Job
from ..ndjson import Encoder
from ..plan import PLACEHOLDER
from ..results import CHUNK_ERROR
from .rows import Projection, Row


class Answer(NamedTuple):
    """The status of one row and the columns that the job adds to it."""

    status: str
    added: Row


class Channel(ABC):
    """Takes `(context, row)` elements. `send` does not wait for their output, so that the child stays busy."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._encoder = Encoder(for_function=job.command == "map")
        self._child: Child | None = None

    @abstractmethod
    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]: ...

    @abstractmethod
    def receive(self, *, wait: bool) -> Iterator[WindowedValue]: ...

    def close(self) -> None:
        """Lets an idle child end in good order. An error here loses no row, and its message is already in the log."""
        child, self._child = self._child, None
        if child:
            with suppress(GeosluiceError):
                child.close()

    def stop(self) -> None:
        if self._child:
            self._child.stop()

    def _outputs(self, *, wait: bool) -> Iterator[Row]:
        parse_float = _parse_fraction if self._job.command == "map" else None
        lines = self._child.receive(wait=wait) if self._child else []
        return (json.loads(line, parse_float=parse_float) for line in lines)


class AnswerChannel(Channel):
    """Runs a job that writes one line for each row, in order. It yields `(context, Answer)`."""

    def __init__(self, job: Job) -> None:
        #: A function without `from` gets the whole row, which is sent as one cell so that it gains no keys.
        self._is_whole_row = job.command == "map" and "from" not in job.options
        if job.command == "map":
            job = job.with_options(keep=PLACEHOLDER, from_="$row" if self._is_whole_row else None)
        super().__init__(job)
        self._projection: Projection | None = None
        self._pending: deque[WindowedValue] = deque()

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        rows = [element.value[1] for element in elements]
        projection = Projection.covering(self._job, [{"$row": None}] if self._is_whole_row else rows, self._projection)
        if self._projection and not projection.reads_like(self._projection):
            # A process keeps the columns that it started with, and these rows bring another part of the query.
            yield from self.receive(wait=True)
            self.close()
        self._projection = projection
        self._child = self._child or Child(projection.plan.job)
        self._pending += elements
        queries = ({"$row": row} if self._is_whole_row else projection.to_query(row) for row in rows)
        self._child.send([self._encoder.line(query) for query in queries])
        yield from self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for output in self._outputs(wait=wait):
            element = self._pending.popleft()
            yield element.with_value((element.value[0], self._to_answer(output)))

    def _to_answer(self, output: Row) -> Answer:
        assert self._projection
        if CHUNK_ERROR in output:
            return Answer("error", {})
        columns = self._projection.plan.added
        added = {column.name: _as_typed(output.get(column.name), column.type == "number") for column in columns}
        return Answer("ok" if self._job.command == "map" else added[f"{self._job.prefix}status"], added)


class MapTableChannel(Channel):
    """Runs map in table mode. Output rows cannot be traced to input rows, so only one window is sent at a time."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        #: The element with the latest timestamp sent for the current window. Output rows take its window and timestamp.
        self._latest: WindowedValue | None = None
        self._float_columns: set[str] = set()

    def send(self, elements: list[WindowedValue]) -> Iterator[WindowedValue]:
        self._child = self._child or Child(self._job)
        groups: dict[Any, list[WindowedValue]] = {self._latest.windows: []} if self._latest else {}
        for element in elements:
            groups.setdefault(element.windows, []).append(element)
            self._note_floats(element.value[1])
        for windows, group in groups.items():
            if self._latest and self._latest.windows != windows:
                yield from self.receive(wait=True)
            previous = [self._latest] if self._latest else []
            self._latest = max([*previous, *group], key=lambda element: element.timestamp_micros)
            self._child.send([self._encoder.line(element.value[1]) for element in group])
        yield from self.receive(wait=False)

    def receive(self, *, wait: bool) -> Iterator[WindowedValue]:
        for output in self._outputs(wait=wait):
            assert self._latest
            row = {name: _as_typed(value, name in self._float_columns) for name, value in output.items()}
            yield self._latest.with_value(row)
        if wait:
            self._latest = None

    def _note_floats(self, row: Mapping[str, Any]) -> None:
        self._float_columns.update(name for name in row if isinstance(row[name], float))


def open_channel(job: Job) -> Channel:
    return AnswerChannel(job) if job.one_for_each else MapTableChannel(job)


def _as_typed(value: Any, is_float: bool) -> Any:
    """JSON has 47 for 47.0, which Python parses as an int."""
    return float(value) if is_float and type(value) in (int, Decimal) else value


def _parse_fraction(text: str) -> float | Decimal:
    """Digits that no float would have are those of a decimal that the function passed through."""
    number = float(text)
    is_float = Decimal(repr(number)) == Decimal(text) and (number == 0 or "e" in text or not text.endswith("0"))
    return number if is_float else Decimal(text)
