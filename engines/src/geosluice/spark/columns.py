"""A job as one expression, for `withColumn` and for SQL."""

from collections.abc import Mapping
from typing import Any

from pyspark.sql import Column, SparkSession
from pyspark.sql.functions import col, from_json, struct, to_json
from pyspark.sql.types import DataType, StructType

from ..errors import GeosluiceError
from ..job import Job
from .schema import Returns, describe_added, quoted, schema_of, struct_of
from .worker import FROM_JSON, TO_JSON, line_function

_PREFIX = "geosluice_"
_ARGUMENTS = {"geocode": "address string", "reverse": "lat double, lng double"}
_SOLE_INPUT = {"geocode": "address", "reverse": "lat"}


def column(
    command: str, /, *inputs: str | Column | Mapping[str, str | Column], returns: Returns = None, **options: Any
) -> Column:
    """Inputs are columns' names, expressions by name, or one expression, which is named `value`.

    The result is a scalar where the job adds one column, and else a struct.
    """
    named: dict[str, str | Column] = {}
    for given in inputs:
        more = {"value": given} if isinstance(given, Column) else {given: given} if isinstance(given, str) else given
        if named.keys() & more.keys():
            raise GeosluiceError('each input needs a name of its own, as in {"street": upper("a"), "city": "b"}')
        named.update(more)
    job, schema = _plan(command, list(named), returns, options)
    cells = [(col(cell) if isinstance(cell, str) else cell).alias(name) for name, cell in named.items()]
    row = from_json(line_function(job)(to_json(struct(*cells), TO_JSON)), schema, FROM_JSON)
    return (row[schema.names[0]] if len(schema) == 1 else row.cast(_unprefixed(schema))).alias(command)


def register(
    spark: SparkSession,
    command: str,
    /,
    *,
    name: str | None = None,
    takes: str | StructType | None = None,
    returns: Returns = None,
    **options: Any,
) -> None:
    """Makes `column` a SQL function of this session. `takes` declares its arguments, as in "id long, name string"."""
    name = name or command
    arguments = struct_of(takes or _ARGUMENTS.get(command, "value string"), "takes")
    job, schema = _plan(command, arguments.names, returns, options)
    lines = f"{_PREFIX}lines_of_{name}"
    spark.udf.register(lines, line_function(job))
    cells = ", ".join(quoted(argument) for argument in arguments.names)
    line = f"{quoted(lines)}(to_json(struct({cells}), {_sql_map(TO_JSON)}))"
    row = f"from_json({line}, {_sql_text(schema.json())}, {_sql_map(FROM_JSON)})"
    result: DataType = schema[0].dataType if len(schema) == 1 else _unprefixed(schema)
    body = f"{row}.{quoted(schema.names[0])}" if len(schema) == 1 else row
    returned = StructType().add("r", result).toDDL().removeprefix("r ")
    spark.sql(
        f"CREATE OR REPLACE TEMPORARY FUNCTION {quoted(name)}({arguments.toDDL()}) RETURNS {returned} "
        f"NOT DETERMINISTIC RETURN {body}"
    )


def _plan(command: str, names: list[str], returns: Returns, options: dict[str, Any]) -> tuple[Job, StructType]:
    if not names:
        raise GeosluiceError(f'{command} needs a column to read, as in column("{command}", "address")')
    defaults: dict[str, Any] = {}
    if command == "map":
        defaults = {"from": names, "into": "result"}
    elif command in _SOLE_INPUT:
        # A prefix keeps a field such as `lat` apart from an input of that name.
        defaults = {"prefix": _PREFIX, _SOLE_INPUT[command]: names[0] if len(names) == 1 else None}
    given = Job.of(command, **options)
    job = given.with_options(**defaults).with_options(**given.options)
    return job, schema_of(job, describe_added(job, dict.fromkeys(names)).columns, returns)


def _unprefixed(schema: StructType) -> StructType:
    renamed = StructType()
    for field in schema:
        renamed.add(field.name.removeprefix(_PREFIX), field.dataType)
    return renamed


def _sql_text(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _sql_map(entries: Mapping[str, str]) -> str:
    return f"map({', '.join(_sql_text(text) for entry in entries.items() for text in entry)})"
