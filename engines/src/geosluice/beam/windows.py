# mypy: allow-untyped-calls
"""Preserves each element's window, timestamp and pane through a grouping, which would otherwise replace them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from apache_beam.pvalue import PCollection
from apache_beam.transforms.core import DoFn, FlatMap, Map, ParDo, Windowing
from apache_beam.transforms.util import GroupIntoBatches
from apache_beam.utils.timestamp import Timestamp
from apache_beam.utils.windowed_value import WindowedValue

#: An element's value, timestamp in microseconds, window and pane.
Packed = tuple[Any, int, Any, Any]


def pack(element: WindowedValue) -> Packed:
    return element.value, element.timestamp_micros, element.windows[0], element.pane_info


class Unpack(ParDo):
    """Restores packed elements. `windowing` is the strategy that they had when they were packed."""

    def __init__(self, windowing: Windowing) -> None:
        super().__init__(_UnpackFn())
        self._original_windowing = windowing

    def get_windowing(self, inputs: Any) -> Windowing:
        return self._original_windowing


class _UnpackFn(DoFn):
    def process(self, element: Packed) -> Iterator[Any]:
        value, micros, window, pane = element
        yield WindowedValue(value, Timestamp(micros=micros), (window,), pane)


def rebatch(elements: PCollection[Any], size: int, max_wait_seconds: float) -> PCollection[Any]:
    """Delivers each batch to the next step in one bundle, because a stream's bundles often hold only one element."""
    batched: PCollection[Any] = (
        elements
        | "Pack" >> Map(_pack_with_key).with_output_types(tuple[int, Any])
        | GroupIntoBatches.WithShardedKey(size, max_wait_seconds)
        | "Unbatch" >> FlatMap(lambda batch: batch[1]).with_output_types(Any)
        | "Unbatched" >> Unpack(elements.windowing)
    )
    return batched


def _pack_with_key(
    element: Any, timestamp: Any = DoFn.TimestampParam, window: Any = DoFn.WindowParam, pane: Any = DoFn.PaneInfoParam
) -> tuple[int, Packed]:
    return 0, pack(WindowedValue(element, timestamp, (window,), pane))
