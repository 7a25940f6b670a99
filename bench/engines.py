"""Compares Spark and Beam, with two workers each, against one CLI process. It runs only on Linux.

python bench/engines.py [--rows N] [spark] [beam]
"""

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

ENGINES = Path(__file__).resolve().parents[1] / "engines"
sys.path[:0] = [str(ENGINES / "src"), str(ENGINES / "tests")]

from support import ENVIRONMENT, FROM_SOURCES, Google, cli, spark_session  # noqa: E402

LATENCY = 0.05
SMALL_JOB_ROWS = 200
MIN_SPEEDUP = 1.5


def shop(number):
    return {"id": number, "address": f"{number} Elm St"}


@contextmanager
def on_cli(options):
    def run(count):
        rows = cli("geocode", map(shop, range(count)), **options)
        assert sum(row["geo_status"] == "ok" for row in rows) == count

    yield run


@contextmanager
def on_spark(options):
    from geosluice.spark import geocode

    def run(count):
        shops = spark.range(0, count, 1, 2).selectExpr("id", "concat(id, ' Elm St') AS address")
        assert geocode(shops, **options).where("geo_status = 'ok'").selectExpr("count(struct(*))").first()[0] == count

    with spark_session("local[2]") as spark:
        yield run


@contextmanager
def on_beam(options):
    import apache_beam as beam
    from apache_beam.options.pipeline_options import PipelineOptions
    from apache_beam.testing.util import assert_that, equal_to

    from geosluice.beam import Geocode

    def run(count):
        flags = ["--runner=FnApiRunner", "--direct_num_workers=2", "--direct_running_mode=multi_processing"]
        with beam.Pipeline(options=PipelineOptions(flags)) as pipeline:
            rows, _ = pipeline | beam.Create([shop(number) for number in range(count)]) | Geocode(**options)
            ok = rows | beam.Filter(lambda row: row["geo_status"] == "ok") | beam.combiners.Count.Globally()
            assert_that(ok, equal_to([count]))

    yield run


RUNNERS = {"cli": on_cli, "spark": on_spark, "beam": on_beam}


def cpu_seconds():
    """Returns the CPU time of this process and all its descendants, including those that have exited."""
    stats = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            fields = path.read_text().rpartition(")")[2].split()
            stats[int(path.parent.name)] = int(fields[1]), sum(map(int, fields[11:15]))

    def ticks(pid):
        return stats[pid][1] + sum(ticks(child) for child, (parent, _) in stats.items() if parent == pid)

    return ticks(os.getpid()) / os.sysconf("SC_CLK_TCK")


def cpu_per_row(name, options, count):
    """Subtracts a small job's CPU time from a large one's to exclude start-up. A first job warms the engine up."""
    with RUNNERS[name](options) as run:
        costs = []
        for rows in (SMALL_JOB_ROWS, SMALL_JOB_ROWS, count):
            before = cpu_seconds()
            run(rows)
            costs.append(cpu_seconds() - before)
    return (costs[2] - costs[1]) / (count - SMALL_JOB_ROWS)


def measure(name, count):
    # The engine runs in a separate process, so that the server's CPU time is not counted.
    with Google(LATENCY) as google, ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        cpu = process.submit(cpu_per_row, name, google.options, count).result()
    assert len(google.times) == count + 2 * SMALL_JOB_ROWS
    # The first and last tenth are left out, since workers start, and so finish, at different times.
    times = google.times[-count:][count // 10 : -count // 10]
    return (len(times) - 1) / (times[-1] - times[0]), cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=30_000)
    parser.add_argument("engines", nargs="*", default=["spark", "beam"])
    arguments = parser.parse_args()
    if not set(arguments.engines) <= {"spark", "beam"}:
        parser.error("the engines are spark and beam")
    os.environ.update(ENVIRONMENT | FROM_SOURCES)
    results = {name: measure(name, arguments.rows) for name in ["cli", *arguments.engines]}
    ratios = {name: rate / results["cli"][0] for name, (rate, _) in results.items()}
    print(f"\n{arguments.rows} distinct rows, {LATENCY * 1000:.0f} ms latency, no quota, {os.cpu_count()} cores\n")
    print("| Runner | Rows/s | Against the CLI | CPU for each row | CPU for 100 million rows |" + "\n|" + " --- |" * 5)
    for name, (rate, cpu) in results.items():
        print(f"| {name} | {rate:.0f} | {ratios[name]:.2f} | {cpu * 1000:.2f} ms | {cpu * 1e8 / 3600:.0f} h |")
    if too_slow := [name for name in arguments.engines if ratios[name] < MIN_SPEEDUP]:
        sys.exit(f"below the target of {MIN_SPEEDUP}: {', '.join(too_slow)}")


if __name__ == "__main__":
    main()
