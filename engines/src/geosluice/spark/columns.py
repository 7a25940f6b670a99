"""Runs a job as a column expression or a SQL function."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from pyspark.sql import Column, SparkSession
from pyspark.sql.functions import col, from_json, struct
from pyspark.sql.types import DataType, StructType

from ..errors import GeosluiceError
from ..job import Job
from ..ndjson import encode
from ..plan import Plan, plan_job
from .driver import prepare_worker
from .lines import FROM_JSON_OPTIONS, TO_JSON_OPTIONS
from .schema import Returns, output_schema, parse_struct, quote_name
from .typed_udf import typed_udf
from .worker import Worker, line_udf, output_line

_PREFIX = "geosluice_"
_DEFAULT_SQL_ARGUMENTS = {"geocode": "address string", "reverse": "lat double, lng double"}
#: The first release of Spark whose SQL functions can wrap a nondeterministic UDF.
_SQL_FUNCTIONS_SINCE = (4, 1)


def column(
    command: str, /, *inputs: str | Column | Mapping[str, str | Column], returns: Returns = None, **options: Any
) -> Column:
    """Returns the job as an expression: a scalar if the job adds one column, and otherwise a struct.

    Each input is a column name, a dict of named expressions, or a single expression, which is named `value`.
    """
    named: dict[str, str | Column] = {}
    for item in inputs:
        entries = {item: item} if isinstance(item, str) else item if isinstance(item, Mapping) else {"value": item}
        if named.keys() & entries.keys():
            raise GeosluiceError('each input needs a name of its own, as in {"street": upper("a"), "city": "b"}')
        named.update(entries)
    worker, schema = _prepare(SparkSession.active(), command, list(named), returns, options)
    cells = [(col(cell) if isinstance(cell, str) else cell).alias(name) for name, cell in named.items()]
    row = from_json(output_line(worker, struct(*cells)), schema, FROM_JSON_OPTIONS)
    return (row[schema.names[0]] if len(schema) == 1 else row.cast(_result_type(schema))).alias(command)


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
    arguments = parse_struct(spark, takes or _DEFAULT_SQL_ARGUMENTS.get(command, "value string"), "takes")
    worker, schema = _prepare(spark, command, arguments.names, returns, options)
    if tuple(int(part) for part in spark.version.split(".")[:2]) < _SQL_FUNCTIONS_SINCE:
        time_zone = str(spark.conf.get("spark.sql.session.timeZone"))
        spark.udf.register(name, typed_udf(worker, arguments, _result_type(schema), time_zone))
        return
    udf_name = f"{_PREFIX}lines_of_{name}"
    spark.udf.register(udf_name, line_udf(worker))
    cells = f"struct({', '.join(quote_name(argument) for argument in arguments.names)})"
    line = f"{quote_name(udf_name)}(to_json({cells}, {_sql_map(TO_JSON_OPTIONS)}), typeof({cells}))"
    row = f"from_json({line}, {_sql_string(schema.json())}, {_sql_map(FROM_JSON_OPTIONS)})"
    body = f"{row}.{quote_name(schema.names[0])}" if len(schema) == 1 else row
    result_ddl = StructType().add("r", _result_type(schema)).toDDL().removeprefix("r ")
    spark.sql(
        f"CREATE OR REPLACE TEMPORARY FUNCTION {quote_name(name)}({arguments.toDDL()}) RETURNS {result_ddl} "
        f"NOT DETERMINISTIC RETURN {body}"
    )


def _prepare(
    spark: SparkSession, command: str, names: list[str], returns: Returns, options: dict[str, Any]
) -> tuple[Worker, StructType]:
    if not names:
        raise GeosluiceError(f'{command} needs a column to read, as in column("{command}", "address")')
    error_column = options.pop("error_column", None) or None
    defaults: dict[str, Any] = {}
    if command == "map":
        defaults = {"from": names, "into": "result"}
    elif command in _DEFAULT_SQL_ARGUMENTS:
        # The prefix stops an output field such as `lat` from clashing with an input of the same name.
        defaults = {"prefix": _PREFIX, "lat": names[0] if command == "reverse" and len(names) == 1 else None}
    user_job = Job.of(command, **options).with_id()
    job = user_job.with_options(**defaults).with_options(**user_job.options)
    sample = [encode(dict.fromkeys(names))]
    guesses_address = command == "geocode" and "address" not in job.options
    plan = _plan_whole_address(job, names, sample) if guesses_address else plan_job(job, sample)
    notes = [f'The input "{name}" is not used' for name in names if name not in plan.uses]
    if job.options.get("dedupe"):
        notes.append(f"dedupe=True cannot move rows within an expression; use geosluice.spark.{command} on the frame")
    plan = replace(plan, messages=(*plan.messages, *notes))
    schema = output_schema(spark, job, plan.added, returns)
    return prepare_worker(spark, plan, schema, error_column, has_returns=returns is not None)


def _plan_whole_address(job: Job, names: list[str], sample: list[bytes]) -> Plan:
    """All the inputs are the address, but for the column of `country`."""
    parts = [name for name in names if f"{{{name.lower()}}}" != str(job.options.get("country")).lower()] or names
    if len(parts) > 1:
        # A guess puts the parts in their usual order and joins a house number to its street, but may leave some out.
        with suppress(GeosluiceError):
            guessed = plan_job(job, sample)
            if set(guessed.uses) == set(names) and guessed.job.engine["guessedAddress"] != ",".join(parts):
                return guessed
    spec = ", ".join(f"{{{name}}}" for name in parts) if any("," in name for name in parts) else parts
    return plan_job(job.with_options(address=spec), sample)


def _result_type(schema: StructType) -> DataType:
    if len(schema) == 1:
        return schema[0].dataType
    renamed = StructType()
    for field in schema:
        renamed.add(field.name.removeprefix(_PREFIX), field.dataType)
    return renamed


def _sql_string(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _sql_map(entries: Mapping[str, str]) -> str:
    return f"map({', '.join(_sql_string(text) for entry in entries.items() for text in entry)})"
