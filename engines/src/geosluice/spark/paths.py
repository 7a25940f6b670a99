"""Follows a path such as `home.lines.0` through a frame's structs, arrays and maps."""

from collections.abc import Callable

from pyspark.sql import Column
from pyspark.sql.functions import col, get, lit, try_element_at
from pyspark.sql.types import ArrayType, DataType, MapType, StringType, StructType

from .schema import quote_name


def cell_at(schema: StructType, path: str) -> Column | None:
    """Returns None if no row can have the path. An item or a key that a row lacks is null."""
    return _member_at(schema, path, lambda name: col(quote_name(name)))


def _member_at(struct: StructType, path: str, member: Callable[[str], Column]) -> Column | None:
    """A name may hold dots itself."""
    if path in struct.names:
        return member(path)
    for field in struct:
        if path.startswith(f"{field.name}."):
            found = _descend(member(field.name), field.dataType, path.removeprefix(f"{field.name}."))
            if found is not None:
                return found
    return None


def _descend(value: Column, kind: DataType, path: str) -> Column | None:
    if isinstance(kind, StructType):
        return _member_at(kind, path, value.getField)
    key, _, rest = path.partition(".")
    if isinstance(kind, ArrayType) and key.isdecimal():
        value, kind = get(value, int(key)), kind.elementType
    elif isinstance(kind, MapType) and isinstance(kind.keyType, StringType):
        value, kind = try_element_at(value, lit(key)), kind.valueType
    else:
        return None
    return _descend(value, kind, rest) if rest else value
