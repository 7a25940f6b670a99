"""The DataFrame functions, one for each geosluice command."""

from dataclasses import replace
from typing import Any
from uuid import uuid4

from pyspark.sql import DataFrame
from pyspark.sql.functions import coalesce, col, from_json, struct, to_json

from ..errors import GeosluiceError
from ..job import Job
from ..ndjson import encode
from ..plan import plan_job, plan_projection
from .dedupe import query_key
from .driver import prepare_worker
from .lines import FROM_JSON_OPTIONS, TO_JSON_OPTIONS
from .paths import cell_at
from .sample import sample_lines
from .schema import Returns, from_spark, output_schema, parse_struct, quote_name, skeleton
from .worker import LINE_COLUMN, output_line, table_function


def geocode(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds coordinates to rows that have an address. With `dedupe=True`, equal queries are paid once in the job."""
    return _append_columns(frame, Job.of("geocode", **options).with_id(), returns)


def reverse(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds an address to rows that have coordinates."""
    return _append_columns(frame, Job.of("reverse", **options).with_id(), returns)


def enrich(frame: DataFrame, /, *, returns: Returns = None, **options: Any) -> DataFrame:
    """Adds columns from a JSON API. They are strings, unless `returns` gives their types."""
    return _append_columns(frame, Job.of("enrich", **options).with_id(), returns)


def map(
    frame: DataFrame,
    /,
    *,
    returns: Returns = None,
    error_column: str | None = None,
    dedupe: bool = False,
    **options: Any,
) -> DataFrame:
    """Runs the JavaScript module `fn`. With `into` it fills that column; without, it yields new rows.

    `error_column` adds a column with the reason why a row has no value. Without one, a failed chunk fails the task.
    """
    job = Job.of("map", **options).with_id()
    if not job.one_for_each:
        if dedupe:
            raise GeosluiceError("dedupe=True needs into=, since table mode's rows cannot be joined back")
        return _replace_rows(frame, job, returns, error_column)
    return _append_columns(frame, job, returns, error_column or None, dedupe=dedupe)


def _append_columns(
    frame: DataFrame, job: Job, returns: Returns, error_column: str | None = None, *, dedupe: bool = False
) -> DataFrame:
    spark = frame.sparkSession
    sample = sample_lines(frame, job)
    plan = plan_projection(job, skeleton(frame.schema), sample, lambda path: cell_at(frame.schema, path) is not None)
    notes = (f'The schema cannot confirm "{path}", which is null in the rows that lack it' for path in plan.absent)
    plan = replace(plan, messages=(*plan.messages, *notes))
    for name, twin in _case_twins(frame, [*(column.name for column in plan.added), *filter(None, [error_column])]):
        if (job.options.get("update") or job.options.get("overwrite")) and twin not in plan.uses:
            return _append_columns(frame.withColumnRenamed(twin, name), job, returns)
        remedy = "another name" if job.command == "map" else "update=True, overwrite=True, or another prefix= or name"
        raise GeosluiceError(f'the frame has a column "{twin}", which Spark takes for "{name}"; give {remedy}')
    schema = output_schema(spark, job, plan.added, returns)
    worker, schema = prepare_worker(spark, plan, schema, error_column, has_returns=returns is not None)
    row = struct(*(col(quote_name(name)).alias(name) for name in frame.columns if plan.sends(name)))
    if dedupe or job.options.get("dedupe"):
        frame = frame.repartition(query_key(frame, plan.reads))
    if dedupe:
        # A look-up command remembers its queries. `map` does not, so its equal rows must follow each other.
        frame = frame.sortWithinPartitions(to_json(row, TO_JSON_OPTIONS))
        worker = replace(worker, shares_repeats=True)
    temp_column = f"geosluice_{uuid4().hex}"
    added = {name: col(temp_column)[name] for name in schema.names}
    if error_column and error_column in frame.columns and job.options["into"] in plan.uses:
        # The function got the null of an earlier call's failure, whose reason therefore still holds.
        added[error_column] = coalesce(col(quote_name(error_column)), added[error_column])
    output = from_json(output_line(worker, row), schema, FROM_JSON_OPTIONS)
    return frame.withColumn(temp_column, output).withColumns(added).drop(temp_column)


def _replace_rows(frame: DataFrame, job: Job, returns: Returns, error_column: str | None) -> DataFrame:
    spark = frame.sparkSession
    plan = plan_job(job, [encode(skeleton(frame.schema))])
    if not plan.open:
        schema = output_schema(spark, job, plan.added, returns)
    elif returns is not None:
        schema = parse_struct(spark, returns, "returns")
    else:
        raise GeosluiceError(
            "Spark must know the columns that the function yields: export a schema from the module, "
            'or give schema= or returns=, as in returns="name string, staff long" or returns=frame.schema'
        )
    worker, schema = prepare_worker(spark, plan, schema, error_column, has_returns=returns is not None)
    function = table_function(worker, from_spark(frame.schema))
    lines = frame.select(to_json(struct("*"), TO_JSON_OPTIONS)).mapInArrow(function, f"{LINE_COLUMN} string")
    return lines.select(from_json(LINE_COLUMN, schema, FROM_JSON_OPTIONS).alias(LINE_COLUMN)).select(f"{LINE_COLUMN}.*")


def _case_twins(frame: DataFrame, added: list[str]) -> list[tuple[str, str]]:
    """Pairs each new column with any that differs from it in case alone, and that Spark would therefore replace."""
    twins = [(name, own) for name in added for own in frame.columns if own != name and own.lower() == name.lower()]
    return twins if twins and frame.sparkSession.conf.get("spark.sql.caseSensitive") != "true" else []
