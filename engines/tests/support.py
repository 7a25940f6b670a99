"""A Google-like server on loopback, the real CLI, and a look at the processes. The benchmark uses them too."""

import asyncio
import json
import os
import subprocess
import sys
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

ROOT = Path(__file__).resolve().parents[2]
BIN = str(ROOT / "bin" / "geosluice.js")
KEY = "test-key-5f1c9a7e3b"
REFUSED = {"status": "REQUEST_DENIED", "error_message": "The provided API key is invalid."}
SPENT = {"status": "OVER_QUERY_LIMIT", "error_message": "You have exceeded your daily request quota for this API."}
#: What workers inherit.
ENVIRONMENT = {
    "GEOSLUICE_BIN": BIN,
    "GEOSLUICE_GOOGLE_KEY": KEY,
    "PYTHONPATH": str(ROOT / "engines" / "src"),
    "PYSPARK_PYTHON": sys.executable,
    "SPARK_LOCAL_IP": "127.0.0.1",
}


def answer(query):
    """A query with "nowhere" has no match, one with "invalid" is an error, and any other has a place of its own."""
    if "nowhere" in query:
        return {"status": "ZERO_RESULTS", "results": []}
    if "invalid" in query:
        return {"status": "INVALID_REQUEST", "results": []}
    seed = zlib.crc32(query.encode())
    location = {"lat": seed % 800_000 / 10_000, "lng": seed % 1_700_003 / 10_000}
    geometry = {"location": location, "location_type": "ROOFTOP"}
    return {"status": "OK", "results": [{"formatted_address": query.upper(), "geometry": geometry}]}


class Google:
    """Answers any path by its `address` or `latlng`. `before(query)` may act, and may return another body."""

    def __init__(self, latency=0.0):
        self.latency = latency
        self.before = lambda query: None
        self.queries = []
        self.keys = set()
        #: Of each request, when it came and how many were in flight with it.
        self.times = []
        self.in_flight = []
        self._open = 0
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
        self._open += 1
        self.queries.append(query)
        self.keys.add(parameters.get("key"))
        self.times.append(time.monotonic())
        self.in_flight.append(self._open)
        body = self.before(query) or answer(query)
        await asyncio.sleep(self.latency)
        self._open -= 1
        return body


def cli(command, rows, **options):
    """What the command line makes of these rows."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    text = "".join(f"{json.dumps(row)}\n" for row in rows)
    done = subprocess.run([BIN, command, "--format=ndjson", "-q", *flags], input=text.encode(), capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def children():
    """The command line of each geosluice that an adapter started for this run, by process id."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            words = (folder / "cmdline").read_bytes().decode(errors="replace").split("\0")
            if BIN not in words or "--config" not in words:
                continue
            if f"TEST_RUN={os.environ['TEST_RUN']}".encode() in (folder / "environ").read_bytes().split(b"\0"):
                found[int(folder.name)] = " ".join(words)
    return found


def eventually(holds, seconds=20):
    deadline = time.monotonic() + seconds
    while not holds():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.05)
    return True


def spark_session(master, **settings):
    from pyspark.sql import SparkSession

    loopback = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    quiet = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}
    return SparkSession.builder.master(master).config(map={**loopback, **quiet, **settings}).getOrCreate()
