"""A SQL function for a Spark that cannot wrap a UDF in `to_json` and `from_json`. Its values go through pandas."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import pandas as pd
from pyspark.sql.pandas.functions import pandas_udf
from pyspark.sql.types import DataType, StructType

from .. import datatypes
from ..errors import GeosluiceError
from ..frames.pandas import series_values
from ..ndjson import MAX_SAFE_INTEGER, Encoder, items_of
from .schema import from_spark
from .worker import Batches, Worker


def typed_udf(worker: Worker, arguments: StructType, result_type: DataType, time_zone: str) -> Any:
    """`time_zone` is the session's, in which Spark hands over timestamps."""
    row_type = from_spark(arguments)
    types = dict(row_type.members)
    names = result_type.names if isinstance(result_type, StructType) else None
    encoder = Encoder(for_function=worker.reader.job.command == "map")

    def lines(batches: Iterator[Any]) -> Batches:
        for batch in batches:
            columns = batch if isinstance(batch, tuple) else (batch,)
            if len(columns) != len(types):
                raise GeosluiceError(f"the function takes {', '.join(types)}, but was given {len(columns)} arguments")
            rows = zip(*map(_values, columns), strict=True)
            yield [encoder.line(_restore(dict(zip(types, row, strict=True)), row_type, time_zone)) for row in rows]

    def to_pandas(rows: list[dict[str, Any]]) -> Any:
        values = [list(row.values()) for row in rows]
        if names is None:
            return pd.Series([value for [value] in values], dtype=object)
        if len(values[0]) == 1:
            values = [list(struct.values()) if struct else [None] * len(names) for [struct] in values]
        return pd.DataFrame(values, columns=names, dtype=object)

    def geosluice(batches: Iterator[pd.Series]) -> Iterator[pd.Series]:
        return (to_pandas(rows) for rows in worker.rows(lines(batches)) if rows)

    return pandas_udf(geosluice, result_type).asNondeterministic()  # type: ignore[call-overload]


def _values(column: Any) -> Any:
    if isinstance(column, pd.Series):
        return series_values(column)
    members = zip(*(_values(column[name]) for name in column), strict=True)
    return [dict(zip(column, values, strict=True)) for values in members]


def _restore(value: Any, declared: datatypes.DataType, time_zone: str) -> Any:
    """Undoes what pandas did to a value: a timestamp lost its zone, and an integer beside a null became a float."""
    if declared.kind == "struct" and isinstance(value, dict):
        types = dict(declared.members)
        return {name: _restore(item, types[name], time_zone) if name in types else item for name, item in value.items()}
    if declared.kind == "array" and (items := items_of(value)) is not None:
        return [_restore(item, declared.item, time_zone) for item in items]
    if declared.kind == "timestamp" and isinstance(value, datetime) and value.tzinfo is None:
        return pd.Timestamp(value).tz_localize(time_zone, ambiguous=False)
    if declared.kind != "double" and isinstance(value, float) and abs(value) >= MAX_SAFE_INTEGER:
        raise GeosluiceError(
            "this release of Spark rounds a long integer in a SQL function's argument that also has nulls; "
            "cast it to a string, or use geosluice.spark.column"
        )
    return value
