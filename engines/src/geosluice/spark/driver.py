"""What the driver prepares for the workers: the result's schema, and a way for their warnings to reach the user."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from pyspark.accumulators import AccumulatorParam
from pyspark.sql import SparkSession
from pyspark.sql.types import StringType, StructField, StructType

from ..errors import GeosluiceError, GeosluiceWarning
from ..messages import Warnings
from ..plan import Plan, cap_warnings
from ..results import ResultReader
from ..secrets import refuse_secrets
from .schema import from_spark
from .worker import Worker


class _Forwarding(AccumulatorParam[Any]):
    """A task gathers its messages in a list. On the driver the value is a `Warnings`, which shows them."""

    def zero(self, value: Any) -> list[str]:
        return []

    def addInPlace(self, value1: Any, value2: Iterable[str]) -> Any:
        # Where warnings are errors, raising one here would end the thread that serves all accumulators.
        with suppress(GeosluiceWarning):
            value1.extend(value2)
        return value1


def prepare_worker(
    spark: SparkSession, plan: Plan, schema: StructType, error_column: str | None, *, has_returns: bool
) -> tuple[Worker, StructType]:
    """Shows the plan's messages. Returns the worker, and `schema` with any error column."""
    job = plan.job
    refuse_secrets(job)
    reader = ResultReader(job, dict(from_spark(schema).members), error_column)
    if error_column is not None:
        if job.command != "map":
            raise GeosluiceError(f"error_column= is for map; {job.command} has the fields status and error")
        if error_column.lower() in (name.lower() for name in schema.names):
            raise GeosluiceError(f'the result already has a column "{error_column}"; choose another error_column=')
        schema = StructType([*schema, StructField(error_column, StringType())])
    shown = Warnings([*plan.messages, *cap_warnings(job)])
    context = _context_of(spark)
    if not context and not error_column and f"{job.prefix}error" not in schema.names:
        # Spark Connect has no accumulators, so a worker could not say that it happened.
        remedy = "give error_column=" if job.command == "map" else "add status and error to fields="
        causes = {
            "a value that does not fit returns=": has_returns,
            "a row beyond max_lookups=": "max-lookups" in job.options,
        }
        shown.extend(f"{cause} will be null without a sign; {remedy}" for cause, applies in causes.items() if applies)
    # Earlier fields that `update` copies may be of any type.
    is_checked = has_returns or job.command == "map" or bool(job.options.get("update") or job.options.get("overwrite"))
    return Worker(reader, is_checked, context.accumulator(shown, _Forwarding()) if context else None), schema


def _context_of(spark: SparkSession) -> Any:
    return None if ".connect." in type(spark).__module__ else spark.sparkContext
