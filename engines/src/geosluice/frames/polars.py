"""Reads and adds the columns of a Polars frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from ..datatypes import DataType

_DTYPES: dict[str, Any] = {
    **{"string": pl.String, "boolean": pl.Boolean, "double": pl.Float64, "float": pl.Float32, "binary": pl.Binary},
    **{"tinyint": pl.Int8, "smallint": pl.Int16, "int": pl.Int32, "bigint": pl.Int64},
    **{"date": pl.Date, "timestamp": pl.Datetime("us", "UTC"), "timestamp_ntz": pl.Datetime("us")},
}


def column_values(frame: pl.DataFrame, position: int) -> Iterable[Any]:
    series = frame.to_series(position)
    if isinstance(series.dtype, pl.Datetime):
        # Python's datetime would drop the nanoseconds.
        if series.dtype.time_zone:
            return series.dt.convert_time_zone("UTC").dt.to_string("%Y-%m-%dT%H:%M:%S%.fZ").to_list()
        return series.dt.to_string("%Y-%m-%dT%H:%M:%S%.f").to_list()
    # A 32-bit float is widened by way of its text, or it would gain digits that it never had.
    if (as_text := _replace_float32(series.dtype, pl.String)) != series.dtype:
        series = series.cast(as_text).cast(_replace_float32(series.dtype, pl.Float64))
    return series.to_list()


def with_columns(frame: pl.DataFrame, columns: Mapping[str, list[Any]], types: Mapping[str, DataType]) -> pl.DataFrame:
    return frame.with_columns(pl.Series(name, values, _to_dtype(types[name])) for name, values in columns.items())


def _replace_float32(dtype: Any, replacement: Any) -> Any:
    if isinstance(dtype, pl.Struct):
        return pl.Struct({field.name: _replace_float32(field.dtype, replacement) for field in dtype.fields})
    if isinstance(dtype, pl.List | pl.Array):
        return pl.List(_replace_float32(dtype.inner, replacement))
    return replacement if dtype == pl.Float32 else dtype


def _to_dtype(data_type: DataType) -> Any:
    if data_type.kind == "struct":
        return pl.Struct({name: _to_dtype(member) for name, member in data_type.members})
    if data_type.kind == "array":
        return pl.List(_to_dtype(data_type.item))
    return pl.Decimal(data_type.precision, data_type.scale) if data_type.kind == "decimal" else _DTYPES[data_type.kind]
