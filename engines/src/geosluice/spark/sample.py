"""A frame's first rows, from which the command guesses the address as it does from a file's."""

import io
import re
from contextlib import redirect_stdout

from pyspark.sql import DataFrame
from pyspark.sql.functions import col, lit, struct, to_json
from pyspark.sql.types import StructType

from ..job import Job
from ..plan import SAMPLE_ROWS
from .lines import TO_JSON_OPTIONS, respeller
from .schema import from_spark, quote_name

#: The steps of a physical plan that run Python, and so perhaps an earlier job that pays for each row.
_PYTHON_STEP = re.compile(r"EvalPython|InPandas|InArrow|PythonDataSource")
_ADDRESS_KINDS = {"string", "tinyint", "smallint", "int", "bigint", "float", "double", "decimal", "struct", "array"}


def sample_lines(frame: DataFrame, job: Job) -> list[bytes]:
    """Returns no lines if there is nothing to guess, or if reading rows is impossible or may cost money."""
    if job.command != "geocode" or "address" in job.options or frame.isStreaming:
        return []
    with redirect_stdout(io.StringIO()) as physical_plan:
        frame.explain()
    if _PYTHON_STEP.search(physical_plan.getvalue()) or len({name.lower() for name in frame.columns}) < len(
        frame.columns
    ):
        return []
    read = StructType([field for field in frame.schema if from_spark(field.dataType).kinds() <= _ADDRESS_KINDS])
    cells = [(col(quote_name(name)) if name in read.names else lit(None)).alias(name) for name in frame.columns]
    respell = respeller(job, from_spark(read))
    return [respell(row[0]) for row in frame.select(to_json(struct(*cells), TO_JSON_OPTIONS)).take(SAMPLE_ROWS)]
