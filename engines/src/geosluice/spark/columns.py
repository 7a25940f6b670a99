"""Runs a job as a column expression or a SQL function."""

from collections.abc import Mapping
from typing import Any

from pyspark.sql import Column, SparkSession
from pyspark.sql.functions import col, from_json, struct, to_json
from pyspark.sql.types import DataType, StructType

from ..errors import GeosluiceError
from ..job import Job
from .schema import Returns, describe_added, output_schema, parse_struct, quote_name
from .worker import FROM_JSON_OPTIONS, TO_JSON_OPTIONS, line_udf

_PREFIX = "geosluice_"
_DEFAULT_SQL_ARGUMENTS = {"geocode": "address string", "reverse": "lat double, lng double"}
_SINGLE_INPUT_OPTION = {"geocode": "address", "reverse": "lat"}


def column(
    command: str, /, *inputs: str | Column | Mapping[str, str | Column], returns: Returns = None, **options: Any
) -> Column:
    """Returns the job as an expression: a scalar if the job adds one column, and otherwise a struct.

    Each input is a column name, a dict of named expressions, or a single expression, which is named `value`.
    """
    named: dict[str, str | Column] = {}
    for item in inputs:
        entries = {"value": item} if isinstance(item, Column) else {item: item} if isinstance(item, str) else item
        if named.keys() & entries.keys():
            raise GeosluiceError('each input needs a name of its own, as in {"street": upper("a"), "city": "b"}')
        named.update(entries)
    job, schema = _prepare(command, list(named), returns, options)
    cells = [(col(cell) if isinstance(cell, str) else cell).alias(name) for name, cell in named.items()]
    row = from_json(line_udf(job)(to_json(struct(*cells), TO_JSON_OPTIONS)), schema, FROM_JSON_OPTIONS)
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
    """Registers the job as a temporary SQL function. `takes` declares its arguments, as in "id long, name string"."""
    name = name or command
    arguments = parse_struct(takes or _DEFAULT_SQL_ARGUMENTS.get(command, "value string"), "takes")
    job, schema = _prepare(command, arguments.names, returns, options)
    udf_name = f"{_PREFIX}lines_of_{name}"
    spark.udf.register(udf_name, line_udf(job))
    cells = ", ".join(quote_name(argument) for argument in arguments.names)
    line = f"{quote_name(udf_name)}(to_json(struct({cells}), {_sql_map(TO_JSON_OPTIONS)}))"
    row = f"from_json({line}, {_sql_string(schema.json())}, {_sql_map(FROM_JSON_OPTIONS)})"
    result_type: DataType = schema[0].dataType if len(schema) == 1 else _unprefixed(schema)
    body = f"{row}.{quote_name(schema.names[0])}" if len(schema) == 1 else row
    result_ddl = StructType().add("r", result_type).toDDL().removeprefix("r ")
    spark.sql(
        f"CREATE OR REPLACE TEMPORARY FUNCTION {quote_name(name)}({arguments.toDDL()}) RETURNS {result_ddl} "
        f"NOT DETERMINISTIC RETURN {body}"
    )


def _prepare(command: str, names: list[str], returns: Returns, options: dict[str, Any]) -> tuple[Job, StructType]:
    if not names:
        raise GeosluiceError(f'{command} needs a column to read, as in column("{command}", "address")')
    defaults: dict[str, Any] = {}
    if command == "map":
        defaults = {"from": names, "into": "result"}
    elif command in _SINGLE_INPUT_OPTION:
        # The prefix stops an output field such as `lat` from clashing with an input of the same name.
        defaults = {"prefix": _PREFIX, _SINGLE_INPUT_OPTION[command]: names[0] if len(names) == 1 else None}
    user_job = Job.of(command, **options)
    job = user_job.with_options(**defaults).with_options(**user_job.options)
    return job, output_schema(job, describe_added(job, dict.fromkeys(names)).columns, returns)


def _unprefixed(schema: StructType) -> StructType:
    renamed = StructType()
    for field in schema:
        renamed.add(field.name.removeprefix(_PREFIX), field.dataType)
    return renamed


def _sql_string(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _sql_map(entries: Mapping[str, str]) -> str:
    return f"map({', '.join(_sql_string(text) for entry in entries.items() for text in entry)})"
