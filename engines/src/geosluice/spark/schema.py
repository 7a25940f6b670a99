"""Between geosluice's columns and Spark's types."""

from collections.abc import Iterable, Mapping
from typing import Any

from pyspark.sql.types import BooleanType, DataType, DoubleType, LongType, StringType, StructField, StructType

from ..description import Column, Description, describe
from ..errors import GeosluiceError
from ..job import Job

Returns = str | DataType | None

_TYPES: dict[str | None, DataType] = {"integer": LongType(), "number": DoubleType(), "boolean": BooleanType()}
_NO_COLUMN = "$none"


def describe_added(job: Job, sample: Mapping[str, Any]) -> Description:
    """Tells of only those columns that the job fills, be they in the input already."""
    told = describe(job.with_options(keep=_NO_COLUMN), sample)
    return Description(told.uses, told.open, tuple(column for column in told.columns if column.name != _NO_COLUMN))


def schema_of(job: Job, columns: Iterable[Column], returns: Returns) -> StructType:
    """`returns` is the type of map's `into`, or else the types of some of the columns."""
    described = _struct(columns)
    if returns is None:
        return described
    given = struct_of(returns, "returns", job.options.get("into"))
    for name in given.names:
        if name not in described.names:
            raise GeosluiceError(f'returns= names "{name}", but the new columns are {", ".join(described.names)}')
    return StructType([given[field.name] if field.name in given.names else field for field in described])


def struct_of(given: str | DataType, keyword: str, name: str | None = None) -> StructType:
    parsed = DataType.fromDDL(given) if isinstance(given, str) else given
    if name is not None:
        return StructType([StructField(name, parsed)])
    if not isinstance(parsed, StructType):
        raise GeosluiceError(f'{keyword}= needs names and types, as in "name string, staff long"')
    return parsed


def skeleton(struct: StructType) -> dict[str, Any]:
    return {
        field.name: skeleton(field.dataType) if isinstance(field.dataType, StructType) else None for field in struct
    }


def quoted(name: str) -> str:
    return f"`{name.replace('`', '``')}`"


def _struct(columns: Iterable[Column]) -> StructType:
    # Read as a string, any other value gives its JSON text.
    return StructType(
        [
            StructField(
                column.name, _struct(column.members) if column.members else _TYPES.get(column.type, StringType())
            )
            for column in columns
        ]
    )
