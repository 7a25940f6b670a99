"""The functions that run in Spark tasks. The JVM writes and parses the JSON, so Python only passes lines along."""

from collections.abc import Callable, Iterator
from itertools import chain

import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import Column
from pyspark.sql.pandas.functions import arrow_udf
from pyspark.sql.types import StringType

from ..child import Child
from ..job import Job
from ..secrets import refuse_secrets

LINE_COLUMN = "line"
TO_JSON_OPTIONS = {
    "ignoreNullFields": "false",
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
}
# Without FAILFAST, a value that does not match its declared type would silently become null.
FROM_JSON_OPTIONS = {"mode": "FAILFAST"}


def line_udf(job: Job) -> Callable[..., Column]:
    """Returns a UDF that maps each JSON line to the job's output line. The row's other columns stay in the JVM."""
    refuse_secrets(job)

    def geosluice(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        return _stream(job, batches)

    # Spark may evaluate a deterministic UDF once per use of its result, which would repeat the requests.
    return arrow_udf(geosluice, StringType()).asNondeterministic()  # type: ignore[call-overload,no-any-return]


def table_function(job: Job) -> Callable[[Iterator[pa.RecordBatch]], Iterator[pa.RecordBatch]]:
    """Returns a `mapInArrow` function for map's table mode, which may change the number of rows."""
    refuse_secrets(job)

    def geosluice(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for lines in _stream(job, (batch.column(0) for batch in batches)):
            yield pa.record_batch([lines], names=[LINE_COLUMN])

    return geosluice


def _stream(job: Job, batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
    first = next(batches, None)
    if first is None:
        return
    task = TaskContext.get()
    index = task.partitionId() if task else 0
    # Spark does not tell Python how many partitions there are, and asking on the driver would run earlier stages twice.
    child = Child(job, (index, index + 1))
    for lines in child.stream(batch.cast(pa.large_binary()).to_pylist() for batch in chain([first], batches)):
        yield pa.array(lines, pa.string())
