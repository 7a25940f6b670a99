"""The part that runs in a task. The JVM writes and parses the JSON, so Python only passes lines along."""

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

LINE = "line"
TO_JSON = {
    "ignoreNullFields": "false",
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
}
# Otherwise a value of another type than declared would silently become null.
FROM_JSON = {"mode": "FAILFAST"}


def line_function(job: Job) -> Callable[..., Column]:
    """One line for each line. The row's other columns wait in the JVM."""
    refuse_secrets(job)

    def geosluice(batches: Iterator[pa.Array]) -> Iterator[pa.Array]:
        return _stream(job, batches)

    # Spark may run a deterministic function once for each use of its result.
    return arrow_udf(geosluice, StringType()).asNondeterministic()  # type: ignore[call-overload,no-any-return]


def table_function(job: Job) -> Callable[[Iterator[pa.RecordBatch]], Iterator[pa.RecordBatch]]:
    refuse_secrets(job)

    def geosluice(batches: Iterator[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for lines in _stream(job, (batch.column(0) for batch in batches)):
            yield pa.record_batch([lines], names=[LINE])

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
