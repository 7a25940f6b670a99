"""geosluice as Apache Beam transforms."""

from .transforms import Enrich, Geocode, Map, Results, Reverse

__all__ = ["Enrich", "Geocode", "Map", "Results", "Reverse"]
