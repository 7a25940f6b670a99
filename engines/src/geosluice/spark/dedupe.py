"""The key by which `dedupe=True` brings equal queries into one partition."""

from collections.abc import Callable, Iterable

from pyspark.sql import Column, DataFrame
from pyspark.sql.functions import col, concat_ws, lit, lower, regexp_replace
from pyspark.sql.types import StructType

from .schema import quote_name

#: What may differ between cells that make the same query: blank markers, punctuation, spaces and a postcode's zeros.
_INSIGNIFICANT = r"\b(null|nan|n/?a)\b|[^\p{L}\p{N}]|0"


def query_key(frame: DataFrame, paths: Iterable[str]) -> Column:
    """Equal for rows that make the same query, and for a few more, which then only share a partition."""
    cells = (_cell_at(path, frame.schema, lambda name: col(quote_name(name))) for path in paths)
    text = concat_ws(" ", *(cell.cast("string") for cell in cells), lit(""))
    return regexp_replace(lower(text), _INSIGNIFICANT, "")


def _cell_at(path: str, struct: StructType, member: Callable[[str], Column]) -> Column:
    """A name may hold dots itself. A list or a map counts as a whole."""
    if path in struct.names:
        return member(path)
    field = next(field for field in struct if path.startswith(f"{field.name}."))
    value = member(field.name)
    if isinstance(field.dataType, StructType):
        return _cell_at(path.removeprefix(f"{field.name}."), field.dataType, value.getField)
    return value
