"""geosluice on Apache Spark (`geosluice.spark`) and Apache Beam (`geosluice.beam`). This level needs neither."""

from .child import Child
from .description import Column, Description, describe
from .errors import GeosluiceError
from .job import Job

__all__ = ["Child", "Column", "Description", "GeosluiceError", "Job", "describe"]
