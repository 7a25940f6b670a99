"""Streams rows through a long-lived geosluice process and tracks how many are pending."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from .errors import EXIT_ROWS_FAILED, GeosluiceError
from .job import Job
from .ndjson import encode
from .process import Process

#: `--marks` makes geosluice write this progress marker once the output of the first N input rows is complete.
_PROGRESS_MARKER = re.compile(rb'\{"\$done": ?(\d+)\}')

_BATCH_LINES = 3000


def in_batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    remaining = iter(lines)
    while batch := list(islice(remaining, _BATCH_LINES)):
        yield batch


class Child:
    """A running job. It is not thread-safe. Rows are JSON lines without the newline, except in `exchange`.

    `partition` is map's zero-based `(index, count)`. After a `GeosluiceError` the process has ended; make a new child.
    Without `echo`, the process's messages stay out of this one's standard error.
    """

    def __init__(self, job: Job, partition: tuple[int, int] | None = None, *, echo: bool = True) -> None:
        self._one_for_each = job.one_for_each
        flags = [] if job.one_for_each else ["--marks"]
        if partition and job.command == "map":
            flags += ["--partition", f"{partition[0] + 1}/{partition[1]}"]
        self._process = Process(job, flags, echo=echo)
        self._closing = False
        #: The number of rows sent whose output has not been fully received.
        self.pending = 0
        self._rows_done = 0

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def warnings(self) -> list[str]:
        return self._process.warnings

    def send(self, lines: Sequence[bytes]) -> None:
        """Sends rows without waiting for their output. It blocks only while geosluice's read-ahead buffer is full."""
        if lines:
            self.pending += len(lines)
            self._process.write(b"\n".join([*lines, b""]))

    def receive(self, *, wait: bool = False) -> list[bytes]:
        """Returns the output that is ready. With `wait`, it blocks until no rows are pending."""
        lines = self._read(wait=False)
        while wait and self.pending > 0:
            lines += self._read(wait=True)
        return lines

    def exchange(self, rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Sends rows and waits for their output. The process keeps running."""
        self.send([encode(row) for row in rows])
        return [json.loads(line) for line in self.receive(wait=True)]

    def stream(self, batches: Iterable[Sequence[bytes]]) -> Iterator[list[bytes]]:
        """Sends every batch without waiting for earlier ones, yields output as it arrives, and ends the process."""
        with self:
            for batch in batches:
                self.send(batch)
                if lines := self.receive():
                    yield lines
            self._closing = True
            self._process.close_input()
            while not self._process.at_eof:
                if lines := self._read(wait=True):
                    yield lines

    def close(self) -> list[bytes]:
        """Lets the process finish its pending rows and exit, and returns the remaining output."""
        return [line for lines in self.stream([]) for line in lines]

    def stop(self) -> None:
        """Ends the process without waiting for pending rows. It never raises, and is safe to call twice."""
        self._process.stop()

    def _read(self, *, wait: bool) -> list[bytes]:
        lines = self._process.read(wait=wait)
        if self._one_for_each:
            self.pending -= len(lines)
        else:
            lines = [line for line in lines if not self._consume_marker(line)]
        if self.pending < 0:
            self.stop()
            raise GeosluiceError(
                "geosluice wrote more lines than it got rows; does something else print to its output?"
            )
        if self._process.at_eof:
            self._check_exit()
        return lines

    def _consume_marker(self, line: bytes) -> bool:
        if marker := _PROGRESS_MARKER.fullmatch(line):
            self.pending -= int(marker[1]) - self._rows_done
            self._rows_done = int(marker[1])
        return marker is not None

    def _check_exit(self) -> None:
        code = self._process.wait()
        # Failed rows are fatal in table mode, which has no output row to report them on.
        succeeded = code == 0 or (code == EXIT_ROWS_FAILED and self._one_for_each)
        if not (succeeded and self._closing and self.pending == 0):
            self.stop()
            raise self._process.exit_error()
