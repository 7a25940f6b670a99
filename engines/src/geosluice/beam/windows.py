# mypy: allow-untyped-calls
"""Takes elements through a grouping, and gives them their own window, timestamp and pane back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from apache_beam.pvalue import PCollection
from apache_beam.transforms.core import DoFn, FlatMap, Map, ParDo, Windowing
from apache_beam.transforms.util import GroupIntoBatches
from apache_beam.utils.timestamp import Timestamp
from apache_beam.utils.windowed_value import WindowedValue

Packed = tuple[Any, int, Any, Any]


def pack(element: WindowedValue) -> Packed:
    return element.value, element.timestamp_micros, element.windows[0], element.pane_info


class Unpack(ParDo):
    """`windowing` is that of the elements when they were packed."""

    def __init__(self, windowing: Windowing) -> None:
        super().__init__(_Unpack())
        self._original = windowing

    def get_windowing(self, inputs: Any) -> Windowing:
        return self._original


class _Unpack(DoFn):
    def process(self, element: Packed) -> Iterator[Any]:
        value, micros, window, pane = element
        yield WindowedValue(value, Timestamp(micros=micros), (window,), pane)


def in_batches(elements: PCollection[Any], size: int, seconds: float) -> PCollection[Any]:
    """A stream's bundles are often one element. A whole batch reaches the next step within one bundle."""
    batched: PCollection[Any] = (
        elements
        | "Pack" >> Map(_packed).with_output_types(tuple[int, Any])
        | GroupIntoBatches.WithShardedKey(size, seconds)
        | "Unbatch" >> FlatMap(lambda batch: batch[1]).with_output_types(Any)
        | "Unbatched" >> Unpack(elements.windowing)
    )
    return batched


def _packed(
    element: Any, timestamp: Any = DoFn.TimestampParam, window: Any = DoFn.WindowParam, pane: Any = DoFn.PaneInfoParam
) -> tuple[int, Packed]:
    return 0, pack(WindowedValue(element, timestamp, (window,), pane))
