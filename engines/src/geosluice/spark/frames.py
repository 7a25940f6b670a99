"""From DataFrame to DataFrame."""

from typing import Any
from uuid import uuid4

from pyspark.sql import Column, DataFrame
from pyspark.sql.functions import col, from_json, struct, to_json
from pyspark.sql.types import DataType, StructType

from ..description import Description, describe
from ..errors import GeosluiceError
from ..job import Job
from .schema import Returns, describe_added, quoted, schema_of, skeleton, struct_of
from .worker import FROM_JSON, LINE, TO_JSON, line_function, table_function


def geocode(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds coordinates to addresses."""
    return _append(frame, Job.of("geocode", **options), returns)


def reverse(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds addresses to coordinates."""
    return _append(frame, Job.of("reverse", **options), returns)


def enrich(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds columns from a JSON API. They are strings, unless `returns` gives their types."""
    return _append(frame, Job.of("enrich", **options), returns)


def map(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Runs the JavaScript module `fn`. With `into` it fills that column; without, its rows are the result."""
    job = Job.of("map", **options)
    return (_append if job.one_for_each else _replace)(frame, job, returns)


def _append(frame: DataFrame, job: Job, returns: Returns) -> DataFrame:
    sample = skeleton(frame.schema)
    whole = describe(job, sample)
    used = {name: sample[name] for name in whole.uses}
    added = _describe_narrowed(job, used).columns
    sent = set(used)
    if job.command != "map":
        # An earlier run's fields, which `update` reads and `overwrite` renews.
        added = tuple(column for column in whole.columns if column.type or column in added)
        sent.update(column.name for column in added)
    schema = schema_of(job, added, returns)
    fill = _reads_members(job, used)
    cells = [
        _cell(col(quoted(field.name)), field.dataType, fill).alias(field.name)
        for field in frame.schema
        if field.name in sent
    ]
    answer = f"geosluice_{uuid4().hex}"
    line = line_function(job)(to_json(struct(*cells), TO_JSON))
    return (
        frame.withColumn(answer, from_json(line, schema, FROM_JSON))
        .withColumns({name: col(answer)[name] for name in schema.names})
        .drop(answer)
    )


def _replace(frame: DataFrame, job: Job, returns: Returns) -> DataFrame:
    told = describe(job, skeleton(frame.schema))
    if not told.open:
        schema = schema_of(job, told.columns, returns)
    elif returns is not None:
        schema = struct_of(returns, "returns")
    else:
        raise GeosluiceError(
            "Spark must know the columns that the function yields: export a schema from the module, "
            'or give schema= or returns=, as in returns="name string, staff long" or returns=frame.schema'
        )
    lines = frame.select(to_json(struct("*"), TO_JSON)).mapInArrow(table_function(job), f"{LINE} string")
    return lines.select(from_json(LINE, schema, FROM_JSON).alias(LINE)).select(f"{LINE}.*")


def _describe_narrowed(job: Job, used: dict[str, Any]) -> Description:
    """The child gets only the columns that it uses, so a column's number may no longer hold."""
    advice = "only the columns that the job uses reach geosluice, so give them by name and not by number"
    try:
        told = describe_added(job, used)
    except GeosluiceError as error:
        raise GeosluiceError(f"{advice}\n{error}", error.exit_code) from None
    if set(told.uses) != set(used):
        raise GeosluiceError(advice)
    return told


def _reads_members(job: Job, used: dict[str, Any]) -> bool:
    """geosluice learns of a struct's members from its first rows, in which the struct may be null."""
    if not any(used.values()):
        return False
    if job.command == "geocode":
        return True
    try:
        describe(job, dict.fromkeys(used))
    except GeosluiceError:
        return True
    return False


def _cell(value: Column, kind: DataType, fill: bool) -> Column:
    """With `fill`, a null struct becomes a struct of nulls."""
    if not (fill and isinstance(kind, StructType)):
        return value
    return struct(*(_cell(value[field.name], field.dataType, fill).alias(field.name) for field in kind))
