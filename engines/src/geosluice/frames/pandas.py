"""Reads and adds the columns of a pandas frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from ..datatypes import DataType

#: These all have a missing value. Any other type is a column of Python objects.
_DTYPES = {
    **{"string": "string", "boolean": "boolean", "double": "float64", "float": "float32"},
    **{"tinyint": "Int8", "smallint": "Int16", "int": "Int32", "bigint": "Int64"},
    **{"timestamp": "datetime64[us, UTC]", "timestamp_ntz": "datetime64[us]"},
}


def column_values(frame: pd.DataFrame, position: int) -> Iterable[Any]:
    return series_values(frame.iloc[:, position])


def series_values(series: pd.Series) -> Iterable[Any]:
    # Iterating would widen a 32-bit float, and so give it digits that it never had.
    dtype = series.dtype.categories.dtype if isinstance(series.dtype, pd.CategoricalDtype) else series.dtype
    if dtype.kind == "f" and getattr(dtype, "itemsize", None) == 4:
        return list(series.to_numpy("float32", na_value=float("nan")))
    return list(series)


def to_series(values: list[Any], data_type: DataType) -> pd.Series:
    return pd.Series(values, dtype=_DTYPES.get(data_type.kind, object))


def with_columns(frame: pd.DataFrame, columns: Mapping[str, list[Any]], types: Mapping[str, DataType]) -> pd.DataFrame:
    result = frame.copy()
    for name, values in columns.items():
        # An array is placed by position. A series would be aligned by the index, whose labels may repeat.
        result[name] = to_series(values, types[name]).array
    return result
