"""Helpers for the tests and the benchmark: a mock Google server, a CLI runner and a list of child processes."""

import asyncio
import json
import os
import re
import signal
import subprocess
import sys
import threading
import time
import zlib
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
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
ENVIRONMENT = {"GEOSLUICE_GOOGLE_KEY": KEY, "PYSPARK_PYTHON": sys.executable, "SPARK_LOCAL_IP": "127.0.0.1"}
#: With these too, they run the clone's sources and not an installed wheel.
FROM_SOURCES = {"GEOSLUICE_BIN": BIN, "PYTHONPATH": str(ROOT / "engines" / "src")}
#: A task has four attempts, as on a cluster. `cluster` starts two executors, each in a JVM of its own.
SPARK_MODES = {"local": "local[2,4]", "cluster": "local-cluster[2,1,1024]", "connect": "local[2,4]"}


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
    """Runs the rows, or a file, through the CLI and returns its output rows."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    source = [rows, "--to=ndjson"] if isinstance(rows, Path) else ["--format=ndjson"]
    text = "" if isinstance(rows, Path) else "".join(f"{json.dumps(row)}\n" for row in rows)
    done = subprocess.run([BIN, command, *source, "-q", *flags], input=text.encode(), capture_output=True)
    assert done.returncode in (0, 1), done.stderr
    return [json.loads(line) for line in done.stdout.splitlines()]


def children():
    """Returns the command line of each geosluice process that an adapter started in this run, by process id."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            argv = (folder / "cmdline").read_bytes().decode(errors="replace").split("\0")
            if "--config" not in argv or "--format" not in argv:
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


def spark_session(master, *, connect=False, **settings):
    """With `connect`, the session is a client of a Spark Connect server that it starts."""
    from pyspark.sql import SparkSession

    loopback = {"spark.driver.host": "127.0.0.1", "spark.driver.bindAddress": "127.0.0.1"}
    quiet = {"spark.ui.enabled": "false", "spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}
    builder = SparkSession.builder.config(map={**loopback, **quiet, **settings})
    if not connect:
        return builder.master(master).getOrCreate()
    return builder.config("spark.connect.grpc.binding.address", "127.0.0.1").remote(master).getOrCreate()


def latitude(address):
    return answer(address)["results"][0]["geometry"]["location"]["lat"]


def write_awkward_values(path):
    """Writes a Parquet file of values that each engine spells in its own way. Returns a query with them all."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    moments = [datetime(2020, 1, 2, 3, 4, 5), datetime(2020, 1, 2, 3, 4, 5, 600_000), datetime(1969, 1, 2, 3, 4, 5, 6)]
    doubles = [10001.0, 12345678.0, 1e-7, 1.5e21, -0.0, 0.1, 2.0**60, float("inf"), 1e-5]
    decimals = [Decimal(text) for text in ("0", "10001.0", "0.00000001", "-12345678901234567890.123456789")]
    columns = {
        "wide": pa.array(doubles),
        "narrow": pa.array([0.1, 10001.0, 47.14, 1e-10, 3e10], pa.float32()),
        "exact": pa.array(decimals, pa.decimal128(38, 10)),
        "big": pa.array([2**63 - 1, -1]),
        "day": pa.array([date(2020, 1, 2)]),
        "zoned": pa.array(moments, pa.timestamp("us", "Asia/Tokyo")),
        "wall": pa.array(moments, pa.timestamp("us")),
        "flag": pa.array([True, False]),
        "bytes": pa.array([b"\0\xff"]),
        "inner": pa.array([{"zip": value, "sums": decimals} for value in doubles]),
    }
    rows = range(len(doubles))
    pq.write_table(
        pa.table({name: cells.take([n % len(cells) for n in rows]) for name, cells in columns.items()}), path
    )
    return "/?address=" + "|".join(f"{{{name}}}" for name in columns)


def run_examples(page, folder, **names):
    """Runs the Python examples in a page of the manual. The modules that they name are those of docs/map.md."""
    for code, name in re.findall(r"^```js\n(// (\S+)\n.*?)^```", (ROOT / "docs/map.md").read_text(), re.M | re.S):
        (folder / name).write_text(code)
    for code in re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.M | re.S):
        exec(code.replace('fn="', f'fn="{folder}/'), names)
