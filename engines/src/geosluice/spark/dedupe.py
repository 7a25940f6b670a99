"""The key by which `dedupe=True` brings equal queries into one partition."""

from collections.abc import Iterable

from pyspark.sql import Column, DataFrame
from pyspark.sql.functions import concat_ws, lit, lower, regexp_replace

from .paths import cell_at

#: What may differ between cells that make the same query: blank markers, punctuation, spaces and a postcode's zeros.
_INSIGNIFICANT = r"\b(null|nan|n/?a)\b|[^\p{L}\p{N}]|0"


def query_key(frame: DataFrame, paths: Iterable[str]) -> Column:
    """Equal for rows that make the same query, and for a few more, which then only share a partition."""
    cells = (cell_at(frame.schema, path) for path in paths)
    text = concat_ws(" ", *(cell.cast("string") for cell in cells if cell is not None), lit(""))
    return regexp_replace(lower(text), _INSIGNIFICANT, "")
