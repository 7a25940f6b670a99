"""Runs the geosluice command from Python.

`geocode`, `reverse` and `enrich` take pandas and Polars frames. Only `geosluice.spark` needs Spark, and only
`geosluice.beam` needs Beam.
"""

from .child import Child
from .description import Column, Description, describe
from .errors import GeosluiceError, GeosluiceWarning
from .frames import enrich, geocode, reverse
from .job import Job

__all__ = [
    "Child",
    "Column",
    "Description",
    "GeosluiceError",
    "GeosluiceWarning",
    "Job",
    "describe",
    "enrich",
    "geocode",
    "reverse",
]
