"""Runs geosluice on Apache Spark. Options are the command's flags as keywords; `returns` sets the result's types."""

from .columns import column, register
from .frames import enrich, geocode, map, reverse

__all__ = ["column", "enrich", "geocode", "map", "register", "reverse"]
