"""Starts and stops one geosluice subprocess, and handles its pipes."""

from __future__ import annotations

import json
import os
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
from .executable import find_command
from .job import Job
from .messages import MAX_WARNINGS, reword, warning_in

_DEFAULT_OPTIONS = {"linger": "10ms", "log-level": "warn"}
_MAX_STDERR_LINES = 20
_MAX_STDERR_LINE_BYTES = 4096
_GRACE_SECONDS = 2
# The worker's death closes the watchdog's stdin, so `read` returns and the script kills geosluice's process group.
# Linux's PR_SET_PDEATHSIG is unsuitable: it fires when the parent thread exits, and engines end threads at any time.
_WATCHDOG_SCRIPT = f'read _; kill -s TERM -- "-$0" && sleep {_GRACE_SECONDS} && kill -s KILL -- "-$0"'


class Process:
    """Background threads drain stdout and stderr, so that a write cannot deadlock on a full output pipe."""

    def __init__(self, job: Job, flags: Sequence[str], *, echo: bool = True) -> None:
        """With `echo`, the process's stderr is copied to the worker's log."""
        self._echo = echo
        self._command = job.command
        command = [*find_command(job.executable), job.command, "--format", "ndjson", "--to", "ndjson", *flags]
        environment = {**os.environ, "GEOSLUICE_ENGINE": json.dumps(job.engine) if job.engine else ""}
        read_fd, write_fd = os.pipe()
        with suppress(BrokenPipeError), open(write_fd, "wb") as config:
            with open(read_fd, "rb"):
                self._popen = subprocess.Popen(
                    [*command, "--config", f"/dev/fd/{read_fd}"],
                    stdin=PIPE,
                    stdout=PIPE,
                    stderr=PIPE,
                    env=environment,
                    pass_fds=[read_fd],
                    start_new_session=True,
                )
            self._watchdog = subprocess.Popen(
                ["/bin/sh", "-c", _WATCHDOG_SCRIPT, str(self.pid)],
                stdin=PIPE,
                stdout=DEVNULL,
                stderr=DEVNULL,
                start_new_session=True,
            )
            config.write(json.dumps({**_DEFAULT_OPTIONS, **job.options}).encode())
        self._config_prefix = f"/dev/fd/{read_fd}: "
        self._input = cast(IO[bytes], self._popen.stdin)
        self._output: SimpleQueue[list[bytes] | None] = SimpleQueue()
        self._stderr_tail: deque[str] = deque(maxlen=_MAX_STDERR_LINES)
        self._warnings: deque[str] = deque(maxlen=MAX_WARNINGS)
        #: Whether `read` has reached the end of stdout.
        self.at_eof = False
        self._threads = [
            Thread(target=run, daemon=True) for run in (self._drain_stdout, self._drain_stderr, self._reap)
        ]
        for thread in self._threads:
            thread.start()

    @property
    def pid(self) -> int:
        return self._popen.pid

    @property
    def warnings(self) -> list[str]:
        """The command's guesses and its latest warnings. They are all there once the process has ended."""
        return list(self._warnings)

    def write(self, data: bytes) -> None:
        """Writes to stdin. A broken pipe is ignored, because the reader will see EOF and report the exit code."""
        with suppress(BrokenPipeError):
            self._input.write(data)
            self._input.flush()

    def close_input(self) -> None:
        with suppress(BrokenPipeError):
            self._input.close()

    def read(self, *, wait: bool) -> list[bytes]:
        """Returns the complete lines received so far. With `wait`, it blocks until there is a line or EOF."""
        lines: list[bytes] = []
        with suppress(Empty):
            while not self.at_eof:
                received = self._output.get(block=wait and not lines)
                self.at_eof = received is None
                lines += received or []
        return lines

    def wait(self) -> int:
        for thread in self._threads:
            thread.join()
        return self._popen.returncode

    def stop(self) -> None:
        """Sends SIGTERM before SIGKILL, so that geosluice can save its cache and run map's `teardown` hook."""
        self._popen.terminate()
        self.close_input()
        try:
            self._popen.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            self._popen.kill()
        self.wait()

    def exit_error(self) -> GeosluiceError:
        code = self.wait()
        cause = f"was killed by signal {-code}" if code < 0 else f"stopped with exit code {code}"
        stderr = "".join(self._stderr_tail).replace(self._config_prefix, "").strip()
        return GeosluiceError(f"{stderr}\ngeosluice {cause}".strip(), code)

    def _drain_stdout(self) -> None:
        with cast(IO[bytes], self._popen.stdout) as pipe:
            partial = bytearray()
            while data := os.read(pipe.fileno(), 1 << 16):
                complete, newline, rest = data.rpartition(b"\n")
                if newline:
                    self._output.put(bytes(partial + complete).split(b"\n"))
                    partial.clear()
                partial += rest
        # A partial last line is dropped, because the process died while writing it. None signals EOF.
        self._output.put(None)

    def _drain_stderr(self) -> None:
        with cast(IO[bytes], self._popen.stderr) as pipe:
            while data := pipe.readline(_MAX_STDERR_LINE_BYTES):
                line = reword(data.decode(errors="replace"), self._command)
                self._stderr_tail.append(line)
                if warning := warning_in(line):
                    self._warnings.append(warning)
                if self._echo:
                    with suppress(OSError, ValueError):
                        sys.stderr.write(line)

    def _reap(self) -> None:
        self._popen.wait()
        # Subprocesses started by a map function would otherwise survive and keep the pipes open.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        self._watchdog.kill()
        self._watchdog.communicate()
