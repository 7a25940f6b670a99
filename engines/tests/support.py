"""Helpers for the tests and the benchmark: a mock Google server, a CLI runner and a list of child processes."""

import asyncio
import json
import os
import signal
import subprocess
import sys
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

ROOT = Path(__file__).resolve().parents[2]
INDEX = ROOT / "fixtures" / "stores" / "index-v1" / "quillbrook.db"
BIN = str(ROOT / "bin" / "geosluice.js")
KEY = "test-key-5f1c9a7e3b"
REFUSED = {"status": "REQUEST_DENIED", "error_message": "The provided API key is invalid."}
SPENT = {"status": "OVER_QUERY_LIMIT", "error_message": "You have exceeded your daily request quota for this API."}
#: The values of these fields do not depend on timing, so runs can be compared.
FIELDS = "status,lat,lng,precision,formatted,provider,error"
#: Workers inherit these environment variables.
ENVIRONMENT = {
    "GEOSLUICE_BIN": BIN,
    "GEOSLUICE_GOOGLE_KEY": KEY,
    "PYTHONPATH": str(ROOT / "engines" / "src"),
    "PYSPARK_PYTHON": sys.executable,
    "SPARK_LOCAL_IP": "127.0.0.1",
}


def answer(query):
    """A query with "nowhere" has no match, one with "invalid" is an error, and any other is hashed to a location."""
    if "nowhere" in query:
        return {"status": "ZERO_RESULTS", "results": []}
    if "invalid" in query:
        return {"status": "INVALID_REQUEST", "results": []}
    seed = zlib.crc32(query.encode())
    location = {"lat": seed % 800_000 / 10_000, "lng": seed % 1_700_003 / 10_000}
    geometry = {"location": location, "location_type": "ROOFTOP"}
    return {"status": "OK", "results": [{"formatted_address": query.upper(), "geometry": geometry}]}


class Google:
    """A mock of Google's geocoder. The `before(query)` hook runs on each request, and may return a replacement body."""

    def __init__(self, latency=0.0):
        self.latency = latency
        self.before = lambda query: None
        self.queries = []
        self.keys = set()
        #: These record each request's arrival time and the number of requests then in flight.
        self.times = []
        self.in_flight = []
        self._active = 0
        ready = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._listen(ready)), daemon=True)
        self._thread.start()
        ready.wait()

    @property
    def options(self):
        return {"provider": "google", "base_url": self.url}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._closed.set)
        self._thread.join()

    async def _listen(self, ready):
        self._loop, self._closed = asyncio.get_running_loop(), asyncio.Event()
        server = await asyncio.start_server(self._serve, "127.0.0.1", 0, backlog=1024)
        self.url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        ready.set()
        await self._closed.wait()
        server.close()

    async def _serve(self, reader, writer):
        with suppress(asyncio.IncompleteReadError, asyncio.CancelledError, ConnectionError):
            while True:
                head = await reader.readuntil(b"\r\n\r\n")
                body = json.dumps(await self._reply(dict(parse_qsl(urlsplit(head.split()[1].decode()).query))))
                writer.write(f"HTTP/1.1 200 OK\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode())
        writer.close()

    async def _reply(self, parameters):
        query = parameters.get("address") or parameters.get("latlng", "")
        self._active += 1
        self.queries.append(query)
        self.keys.add(parameters.get("key"))
        self.times.append(time.monotonic())
        self.in_flight.append(self._active)
        body = self.before(query) or answer(query)
        await asyncio.sleep(self.latency)
        self._active -= 1
        return body


def cli(command, rows, **options):
    """Runs the rows through the CLI and returns its output rows."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    text = "".join(f"{json.dumps(row)}\n" for row in rows)
    done = subprocess.run([BIN, command, "--format=ndjson", "-q", *flags], input=text.encode(), capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def children():
    """Returns the command line of each geosluice process that an adapter started in this run, by process id."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            argv = (folder / "cmdline").read_bytes().decode(errors="replace").split("\0")
            if BIN not in argv or "--config" not in argv:
                continue
            if f"TEST_RUN={os.environ['TEST_RUN']}".encode() in (folder / "environ").read_bytes().split(b"\0"):
                found[int(folder.name)] = " ".join(argv)
    return found


def kill_children_at(google, request_count):
    """Kills every child when the server gets that many requests. The returned list is then filled with their ids."""
    killed = []

    def before(query):
        if len(google.queries) == request_count:
            killed.extend(children())
            for pid in killed:
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)

    google.before = before
    return killed


def eventually(condition, seconds=20):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def spark_session(master, **settings):
    from pyspark.sql import SparkSession

    loopback = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    quiet = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}
    return SparkSession.builder.master(master).config(map={**loopback, **quiet, **settings}).getOrCreate()
