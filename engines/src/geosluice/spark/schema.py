"""Converts between geosluice's columns and Spark's schemas."""

import re
from collections.abc import Iterable
from typing import Any

from pyspark.sql import SparkSession
from pyspark.sql.functions import lit
from pyspark.sql.types import (
    ArrayType,
    BooleanType,
    DataType,
    DoubleType,
    LongType,
    MapType,
    StringType,
    StructField,
    StructType,
)

from .. import datatypes
from ..description import Column
from ..errors import GeosluiceError
from ..job import Job

Returns = str | DataType | None

_SPARK_TYPES: dict[str, DataType] = {"bigint": LongType(), "double": DoubleType(), "boolean": BooleanType()}
#: A list of fields begins with a name and a type. Only two types begin with two words.
_FIELD_LIST = re.compile(
    r"\s*(`|(?!interval\s+(year|month|day|hour|minute|second)\b|string\s+collate\b)\w+(\s*:|\s+\w))", re.IGNORECASE
)


def output_schema(spark: SparkSession, job: Job, columns: Iterable[Column], returns: Returns) -> StructType:
    """Builds the schema of `columns`. `returns` overrides the type of map's `into`, or of the columns it names."""
    described = StructType([StructField(item.name, _to_spark(datatypes.described_type(item))) for item in columns])
    if returns is None:
        return described
    overrides = parse_struct(spark, returns, "returns", job.options.get("into"))
    for name in overrides.names:
        if name not in described.names:
            raise GeosluiceError(f'returns= names "{name}", but the new columns are {", ".join(described.names)}')
    return StructType([overrides[field.name] if field.name in overrides.names else field for field in described])


def parse_struct(
    spark: SparkSession, declared: str | DataType, keyword: str, field_name: str | None = None
) -> StructType:
    parsed = _parse_ddl(spark, declared) if isinstance(declared, str) else declared
    if field_name is not None:
        return StructType([StructField(field_name, parsed)])
    if not isinstance(parsed, StructType):
        raise GeosluiceError(f'{keyword}= needs names and types, as in "name string, staff long"')
    return parsed


def _parse_ddl(spark: SparkSession, ddl: str) -> DataType:
    """Spark 3.5 has no `DataType.fromDDL`, so the type is read off a cast, which runs no job."""
    cast = lit(None).cast(f"struct<{ddl}>" if _FIELD_LIST.match(ddl) else ddl)
    return spark.range(0).select(cast).schema[0].dataType


def skeleton(struct: StructType) -> dict[str, Any]:
    return {
        field.name: skeleton(field.dataType) if isinstance(field.dataType, StructType) else None for field in struct
    }


def quote_name(name: str) -> str:
    return f"`{name.replace('`', '``')}`"


def from_spark(spark_type: DataType) -> datatypes.DataType:
    if isinstance(spark_type, StructType):
        return datatypes.DataType("struct", tuple((field.name, from_spark(field.dataType)) for field in spark_type))
    if isinstance(spark_type, ArrayType):
        return datatypes.DataType("array", (("", from_spark(spark_type.elementType)),))
    if isinstance(spark_type, MapType):
        return datatypes.DataType("map", (("", from_spark(spark_type.keyType)), ("", from_spark(spark_type.valueType))))
    return datatypes.parse_type(spark_type.simpleString())


def _to_spark(described: datatypes.DataType) -> DataType:
    if described.members:
        return StructType([StructField(name, _to_spark(member)) for name, member in described.members])
    return _SPARK_TYPES.get(described.kind, StringType())
