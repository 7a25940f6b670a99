"""Converts between geosluice's column descriptions and Spark schemas."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from pyspark.sql.types import BooleanType, DataType, DoubleType, LongType, StringType, StructField, StructType

from ..description import Column, Description, describe
from ..errors import GeosluiceError
from ..job import Job

Returns = str | DataType | None

_SPARK_TYPES: dict[str | None, DataType] = {"integer": LongType(), "number": DoubleType(), "boolean": BooleanType()}
#: Giving `--keep` this placeholder removes every real input column from the description.
_PLACEHOLDER = "$none"


def describe_added(job: Job, sample: Mapping[str, Any]) -> Description:
    """Describes only the columns that the job writes, including any that the input already has."""
    description = describe(job.with_options(keep=_PLACEHOLDER), sample)
    return replace(description, columns=tuple(column for column in description.columns if column.name != _PLACEHOLDER))


def output_schema(job: Job, columns: Iterable[Column], returns: Returns) -> StructType:
    """Builds the schema of `columns`. `returns` overrides the type of map's `into`, or of the columns it names."""
    described = _to_struct(columns)
    if returns is None:
        return described
    overrides = parse_struct(returns, "returns", job.options.get("into"))
    for name in overrides.names:
        if name not in described.names:
            raise GeosluiceError(f'returns= names "{name}", but the new columns are {", ".join(described.names)}')
    return StructType([overrides[field.name] if field.name in overrides.names else field for field in described])


def parse_struct(declared: str | DataType, keyword: str, field_name: str | None = None) -> StructType:
    parsed = DataType.fromDDL(declared) if isinstance(declared, str) else declared
    if field_name is not None:
        return StructType([StructField(field_name, parsed)])
    if not isinstance(parsed, StructType):
        raise GeosluiceError(f'{keyword}= needs names and types, as in "name string, staff long"')
    return parsed


def skeleton(struct: StructType) -> dict[str, Any]:
    return {
        field.name: skeleton(field.dataType) if isinstance(field.dataType, StructType) else None for field in struct
    }


def quote_name(name: str) -> str:
    return f"`{name.replace('`', '``')}`"


def _to_struct(columns: Iterable[Column]) -> StructType:
    # Other types default to string, because `from_json` then keeps any value as its JSON text.
    return StructType(
        [
            StructField(
                column.name,
                _to_struct(column.members) if column.members else _SPARK_TYPES.get(column.type, StringType()),
            )
            for column in columns
        ]
    )
