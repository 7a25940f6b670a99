"""One geosluice process: its pipes, its last words and its end."""

from __future__ import annotations

import json
import os
import shutil
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from subprocess import DEVNULL, PIPE
from threading import Thread
from typing import IO, cast

from .errors import GeosluiceError
from .job import Job

_DEFAULTS = {"linger": "10ms", "log-level": "warn"}
_TAIL_LINES = 20
_LONGEST_MESSAGE = 4096
_GRACE_SECONDS = 2
# `read` returns when the worker is gone, however it went. Linux's parent-death signal would not do: it follows the
# thread that started the child, and engines end threads at will.
_GUARD = f'read _; kill -s TERM -- "-$0" && sleep {_GRACE_SECONDS} && kill -s KILL -- "-$0"'


class Process:
    """Threads drain both outputs at all times, so a write waits only for geosluice to want more rows."""

    def __init__(self, job: Job, flags: Sequence[str], *, echo: bool = True) -> None:
        """`echo` passes its messages on to the worker's log."""
        self._echo = echo
        command = [_find(job.executable), job.command, "--format", "ndjson", "--to", "ndjson", *flags]
        reading, writing = os.pipe()
        with suppress(BrokenPipeError), open(writing, "wb") as config:
            with open(reading, "rb"):
                self._popen = subprocess.Popen(
                    [*command, "--config", f"/dev/fd/{reading}"],
                    stdin=PIPE,
                    stdout=PIPE,
                    stderr=PIPE,
                    pass_fds=[reading],
                    start_new_session=True,
                )
            self._guard = subprocess.Popen(
                ["/bin/sh", "-c", _GUARD, str(self.pid)],
                stdin=PIPE,
                stdout=DEVNULL,
                stderr=DEVNULL,
                start_new_session=True,
            )
            config.write(json.dumps({**_DEFAULTS, **job.options}).encode())
        self._config_name = f"/dev/fd/{reading}: "
        self._input = cast(IO[bytes], self._popen.stdin)
        self._output: SimpleQueue[list[bytes] | None] = SimpleQueue()
        self._tail: deque[str] = deque(maxlen=_TAIL_LINES)
        #: All of its output has been read.
        self.ended = False
        self._threads = [
            Thread(target=run, daemon=True) for run in (self._drain_rows, self._drain_messages, self._reap)
        ]
        for thread in self._threads:
            thread.start()

    @property
    def pid(self) -> int:
        return self._popen.pid

    def write(self, data: bytes) -> None:
        """If the process is gone, its output will end, and the reader finds out why."""
        with suppress(BrokenPipeError):
            self._input.write(data)
            self._input.flush()

    def end_input(self) -> None:
        with suppress(BrokenPipeError):
            self._input.close()

    def read(self, *, wait: bool) -> list[bytes]:
        """The whole lines that have come. `wait` holds on for at least one, or the end."""
        lines: list[bytes] = []
        with suppress(Empty):
            while not self.ended:
                more = self._output.get(block=wait and not lines)
                self.ended = more is None
                lines += more or []
        return lines

    def wait(self) -> int:
        for thread in self._threads:
            thread.join()
        return self._popen.returncode

    def stop(self) -> None:
        """Asks first, so that answers reach the cache and `teardown` runs."""
        self._popen.terminate()
        self.end_input()
        try:
            self._popen.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._popen.kill()
        self.wait()

    def failure(self) -> GeosluiceError:
        code = self.wait()
        end = f"was killed by signal {-code}" if code < 0 else f"stopped with exit code {code}"
        words = "".join(self._tail).replace(self._config_name, "").strip()
        return GeosluiceError(f"{words}\ngeosluice {end}".strip(), code)

    def _drain_rows(self) -> None:
        with cast(IO[bytes], self._popen.stdout) as pipe:
            begun = bytearray()
            while data := os.read(pipe.fileno(), 1 << 16):
                whole, newline, rest = data.rpartition(b"\n")
                if newline:
                    self._output.put(bytes(begun + whole).split(b"\n"))
                    begun.clear()
                begun += rest
        # A line that is still open was cut short by the process's death.
        self._output.put(None)

    def _drain_messages(self) -> None:
        with cast(IO[bytes], self._popen.stderr) as pipe:
            while line := pipe.readline(_LONGEST_MESSAGE).decode(errors="replace"):
                self._tail.append(line)
                if self._echo:
                    with suppress(OSError, ValueError):
                        sys.stderr.write(line)

    def _reap(self) -> None:
        self._popen.wait()
        # What a map function started would live on, and hold the pipes open.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._guard.kill()
        self._guard.communicate()


def _find(executable: str | None) -> str:
    name = executable or os.environ.get("GEOSLUICE_BIN") or "geosluice"
    path = shutil.which(name)
    if path is None:
        raise GeosluiceError(
            f"cannot run {name}; install geosluice on the driver and on every worker, "
            "and put it on PATH, in GEOSLUICE_BIN or in executable="
        )
    return path
