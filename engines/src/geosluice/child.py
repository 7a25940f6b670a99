"""A long-lived geosluice, through which rows stream."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from .errors import ROWS_FAILED, GeosluiceError
from .job import Job
from .ndjson import encode
from .process import Process

_MARK = re.compile(rb'\{"\$done": ?(\d+)\}')


class Child:
    """For one thread at a time. Rows are lines of JSON without their ends, except in `exchange`.

    `partition` is map's index, from 0, and count. After a `GeosluiceError` the process is gone: make a new child.
    """

    def __init__(self, job: Job, partition: tuple[int, int] | None = None) -> None:
        self._one_for_each = job.one_for_each
        flags = [] if job.one_for_each else ["--marks"]
        if partition and job.command == "map":
            flags += ["--partition", f"{partition[0] + 1}/{partition[1]}"]
        self._process = Process(job, flags)
        self._closing = False
        #: The input rows that were sent and whose output has not all been received.
        self.pending = 0
        self._marked = 0

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def pid(self) -> int:
        return self._process.pid

    def send(self, lines: Sequence[bytes]) -> None:
        """Waits only while geosluice has read as far ahead as it will."""
        if lines:
            self.pending += len(lines)
            self._process.write(b"\n".join([*lines, b""]))

    def receive(self, *, wait: bool = False) -> list[bytes]:
        """The output that is ready or, with `wait`, all that is due for the rows sent."""
        lines = self._read(wait=False)
        while wait and self.pending > 0:
            lines += self._read(wait=True)
        return lines

    def exchange(self, rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Sends rows and waits for their output. The process stays for more."""
        self.send([encode(row) for row in rows])
        return [json.loads(line) for line in self.receive(wait=True)]

    def stream(self, batches: Iterable[Sequence[bytes]]) -> Iterator[list[bytes]]:
        """Runs all the input and ends the process. A batch is sent without waiting for the one before it."""
        with self:
            for batch in batches:
                self.send(batch)
                if lines := self.receive():
                    yield lines
            self._closing = True
            self._process.end_input()
            while not self._process.ended:
                if lines := self._read(wait=True):
                    yield lines

    def close(self) -> list[bytes]:
        """Ends in good order, and returns the output that had not been received."""
        return [line for lines in self.stream([]) for line in lines]

    def stop(self) -> None:
        """Ends now, whatever is pending. It never fails, and may be called again."""
        self._process.stop()

    def _read(self, *, wait: bool) -> list[bytes]:
        lines = self._process.read(wait=wait)
        if self._one_for_each:
            self.pending -= len(lines)
        else:
            lines = [line for line in lines if not self._note_mark(line)]
        if self.pending < 0:
            self.stop()
            raise GeosluiceError(
                "geosluice wrote more lines than it got rows; does something else print to its output?"
            )
        if self._process.ended:
            self._check_end()
        return lines

    def _note_mark(self, line: bytes) -> bool:
        if mark := _MARK.fullmatch(line):
            self.pending -= int(mark[1]) - self._marked
            self._marked = int(mark[1])
        return mark is not None

    def _check_end(self) -> None:
        code = self._process.wait()
        # In table mode no row is left to show that it failed.
        done = code == 0 or (code == ROWS_FAILED and self._one_for_each)
        if not (done and self._closing and self.pending == 0):
            self.stop()
            raise self._process.failure()
