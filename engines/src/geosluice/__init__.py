"""Runs the geosluice command from Python. Only `geosluice.spark` needs Spark, and only `geosluice.beam` needs Beam."""

from .child import Child
from .description import Column, Description, describe
from .errors import GeosluiceError
from .job import Job

__all__ = ["Child", "Column", "Description", "GeosluiceError", "Job", "describe"]
