"""The functions that run in Spark tasks."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, groupby, repeat
from typing import Any

import pandas as pd
import pyarrow as pa
from pyspark import TaskContext
from pyspark.sql import Column
from pyspark.sql.functions import to_json, typeof
from pyspark.sql.pandas.functions import pandas_udf
from pyspark.sql.types import StringType

from ..child import Child, in_batches
from ..datatypes import DataType, parse_type
from ..results import ResultReader
from .lines import TO_JSON_OPTIONS, encoder_for, respeller

LINE_COLUMN = "line"
Batches = Iterator[list[bytes]]


@dataclass(frozen=True)
class Worker:
    reader: ResultReader
    #: Whether the output may hold values that the JVM would refuse, or failed chunks. If not, its lines pass unread.
    is_checked: bool
    #: An accumulator that takes warnings to the driver, where Spark has them.
    warnings: Any
    #: Whether a line that repeats the one before it shares its answer.
    shares_repeats: bool = False

    def rows(self, batches: Batches) -> Iterator[list[dict[str, Any]]]:
        """Runs the job on a task's lines, and yields its typed rows."""
        misfits: dict[str, None] = {}
        for lines in self._lines(batches):
            yield [self.reader.read(line, misfits.setdefault) for line in lines]
        self._warn(misfits)

    def texts(self, batches: Batches) -> Iterator[list[str]]:
        """Runs the job on a task's lines, and yields lines for `from_json`."""
        if not self.is_checked:
            return ([line.decode() for line in lines] for lines in self._lines(batches))
        encoder = encoder_for(self.reader.job)
        return ([encoder.text(row) for row in rows] for rows in self.rows(batches))

    def _lines(self, batches: Batches) -> Batches:
        first = next(batches, None)
        if first is None:
            return
        task = TaskContext.get()
        index = task.partitionId() if task else 0
        # Spark does not tell Python how many partitions there are, and asking would run earlier stages twice.
        child = Child(self.reader.job, (index, index + 1))
        batches = chain([first], batches)
        yield from _once_for_repeats(child, batches) if self.shares_repeats else child.stream(batches)
        self._warn(child.warnings)

    def _warn(self, messages: Iterable[str]) -> None:
        if self.warnings is not None:
            self.warnings.add(list(messages))


def _once_for_repeats(child: Child, batches: Batches) -> Batches:
    #: How often each line that was sent stands in the input. A line is sent only when its run has ended.
    counts: deque[int] = deque()

    def distinct() -> Iterator[bytes]:
        for line, run in groupby(chain.from_iterable(batches)):
            counts.append(sum(1 for _ in run))
            yield line

    for answers in child.stream(in_batches(distinct())):
        yield from in_batches(chain.from_iterable(repeat(answer, counts.popleft()) for answer in answers))


def line_udf(worker: Worker) -> Callable[..., Column]:
    """Returns a UDF from a row's JSON and the name of its type to the job's output line."""

    def geosluice(batches: Iterator[tuple[pd.Series, pd.Series]]) -> Iterator[pd.Series]:
        def respelt() -> Batches:
            for lines, types in batches:
                if len(lines):
                    yield list(map(respeller(worker.reader.job, parse_type(types.iloc[0])), lines.tolist()))

        return (pd.Series(texts, dtype=object) for texts in worker.texts(respelt()) if texts)

    # Spark may evaluate a deterministic UDF once per use of its result, which would repeat the requests.
    return pandas_udf(geosluice, StringType()).asNondeterministic()  # type: ignore[call-overload,no-any-return]


def output_line(worker: Worker, row: Column) -> Column:
    """Only the members of the struct `row` leave the JVM."""
    return line_udf(worker)(to_json(row, TO_JSON_OPTIONS), typeof(row))


def table_function(
    worker: Worker, row_type: DataType
) -> Callable[[Iterable[pa.RecordBatch]], Iterator[pa.RecordBatch]]:
    """Returns a `mapInArrow` function for map's table mode, which may change the number of rows."""

    def geosluice(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        respell = respeller(worker.reader.job, row_type)
        for texts in worker.texts(list(map(respell, batch.column(0).to_pylist())) for batch in batches):
            yield pa.record_batch([pa.array(texts, pa.string())], names=[LINE_COLUMN])

    return geosluice
