"""The DataFrame functions, one for each geosluice command."""

from typing import Any
from uuid import uuid4

from pyspark.sql import Column, DataFrame
from pyspark.sql.functions import col, from_json, struct, to_json
from pyspark.sql.types import DataType, StructType

from ..description import Description, describe
from ..errors import GeosluiceError
from ..job import Job
from .schema import Returns, describe_added, output_schema, parse_struct, quote_name, skeleton
from .worker import FROM_JSON_OPTIONS, LINE_COLUMN, TO_JSON_OPTIONS, line_udf, table_function


def geocode(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds coordinates to rows that have an address."""
    return _append_columns(frame, Job.of("geocode", **options), returns)


def reverse(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds an address to rows that have coordinates."""
    return _append_columns(frame, Job.of("reverse", **options), returns)


def enrich(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds columns from a JSON API. They are strings, unless `returns` gives their types."""
    return _append_columns(frame, Job.of("enrich", **options), returns)


def map(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Runs the JavaScript module `fn`. With `into` it fills that column; without, it yields new rows."""
    job = Job.of("map", **options)
    return (_append_columns if job.one_for_each else _replace_rows)(frame, job, returns)


def _append_columns(frame: DataFrame, job: Job, returns: Returns) -> DataFrame:
    sample = skeleton(frame.schema)
    description = describe(job, sample)
    used = {name: sample[name] for name in description.uses}
    added = _describe_used(job, used).columns
    sent = set(used)
    if job.command != "map":
        # The input may have an earlier run's fields, which `update` reads and `overwrite` replaces.
        added = tuple(column for column in description.columns if column.type or column in added)
        sent.update(column.name for column in added)
    schema = output_schema(job, added, returns)
    inputs = [(field, col(quote_name(field.name))) for field in frame.schema if field.name in sent]
    if _reads_members(job, used):
        inputs = [(field, _expand_null_structs(value, field.dataType)) for field, value in inputs]
    cells = [value.alias(field.name) for field, value in inputs]
    temp_column = f"geosluice_{uuid4().hex}"
    line = line_udf(job)(to_json(struct(*cells), TO_JSON_OPTIONS))
    return (
        frame.withColumn(temp_column, from_json(line, schema, FROM_JSON_OPTIONS))
        .withColumns({name: col(temp_column)[name] for name in schema.names})
        .drop(temp_column)
    )


def _replace_rows(frame: DataFrame, job: Job, returns: Returns) -> DataFrame:
    description = describe(job, skeleton(frame.schema))
    if not description.open:
        schema = output_schema(job, description.columns, returns)
    elif returns is not None:
        schema = parse_struct(returns, "returns")
    else:
        raise GeosluiceError(
            "Spark must know the columns that the function yields: export a schema from the module, "
            'or give schema= or returns=, as in returns="name string, staff long" or returns=frame.schema'
        )
    lines = frame.select(to_json(struct("*"), TO_JSON_OPTIONS)).mapInArrow(table_function(job), f"{LINE_COLUMN} string")
    return lines.select(from_json(LINE_COLUMN, schema, FROM_JSON_OPTIONS).alias(LINE_COLUMN)).select(f"{LINE_COLUMN}.*")


def _describe_used(job: Job, used: dict[str, Any]) -> Description:
    """Describes the job on only the columns it uses. This catches columns given by position, which have moved."""
    advice = "only the columns that the job uses reach geosluice, so give them by name and not by number"
    try:
        description = describe_added(job, used)
    except GeosluiceError as error:
        raise GeosluiceError(f"{advice}\n{error}", error.exit_code) from None
    if set(description.uses) != set(used):
        raise GeosluiceError(advice)
    return description


def _reads_members(job: Job, used: dict[str, Any]) -> bool:
    """Whether the job reads struct members. geosluice finds them in its first rows, where null structs hide them."""
    if not any(used.values()):
        return False
    if job.command == "geocode":
        return True
    try:
        describe(job, dict.fromkeys(used))
    except GeosluiceError:
        return True
    return False


def _expand_null_structs(value: Column, data_type: DataType) -> Column:
    """Turns a null struct into a struct of nulls, at every depth."""
    if not isinstance(data_type, StructType):
        return value
    return struct(*(_expand_null_structs(value[field.name], field.dataType).alias(field.name) for field in data_type))
