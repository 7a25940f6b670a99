"""Encodes Python rows as JSON lines, with each value spelt as the command spells it when it reads a Parquet file."""

from __future__ import annotations

import base64
import dataclasses
import math
import re
import struct
from collections.abc import Mapping, Sequence, Set
from datetime import date, datetime, time, timedelta, timezone
from decimal import Decimal
from enum import Enum
from json.encoder import encode_basestring_ascii as quote
from typing import Any
from uuid import UUID

#: From here on, a whole number in plain digits reaches a `map` function as a BigInt.
MAX_SAFE_INTEGER = 2**53
_NEEDLESS_ZEROS = re.compile(r"\.0+(?=\D?$)|(?:(?<=\.\d{3})|(?<=\.\d{6}))(?:000)+(?=\D?$)")


class Number(str):
    """A JSON number that is kept as its text, so that it loses no digit."""


@dataclasses.dataclass(frozen=True)
class Encoder:
    #: The rows go to a `map` function, where a double must stay a JavaScript number.
    for_function: bool = False
    #: In Python NaN is the usual missing value. In Spark it is a value of its own.
    nan: str = "null"
    quotes_decimals: bool = False

    def line(self, row: Mapping[str, Any]) -> bytes:
        """Returns one JSON line without the newline."""
        return self._object(row, is_row=True).encode()

    def text(self, value: Any, *, is_cell: bool = False) -> str:
        """Returns a value's JSON. A cell is a row's own value, and not one that is nested in it."""
        if value is None:
            return "null"
        if isinstance(value, str):
            return value if isinstance(value, Number) else quote(value)
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, int):
            return int.__repr__(value)
        if isinstance(value, float):
            return self._float(float(value), is_cell)
        if isinstance(value, Decimal):
            if not value.is_finite():
                return self._float(float(value), is_cell)
            return f'"{value}"' if self.quotes_decimals else f"{value:f}"
        if (members := members_of(value)) is not None:
            return self._object(members, is_row=False)
        if (items := items_of(value)) is not None:
            return f"[{','.join(self.text(item) for item in items)}]"
        return self.text(_to_json_value(value), is_cell=is_cell)

    def _object(self, members: Mapping[Any, Any], *, is_row: bool) -> str:
        pairs = (f"{self._key(name)}:{self.text(value, is_cell=is_row)}" for name, value in members.items())
        return f"{{{','.join(pairs)}}}"

    def _key(self, name: Any) -> str:
        text = self.text(name, is_cell=True)
        return text if text.startswith('"') else quote(text)

    def _float(self, value: float, is_cell: bool) -> str:
        if not math.isfinite(value):
            return self.nan if math.isnan(value) else '"Infinity"' if value > 0 else '"-Infinity"'
        text = repr(value)
        if value == 0:
            return "-0.0" if text.startswith("-") and not is_cell else "0"
        if self.for_function and abs(value) >= MAX_SAFE_INTEGER:
            return text
        if "e" not in text:
            return text.removesuffix(".0")
        # A nested number keeps an exponent where JavaScript writes one.
        return f"{Decimal(text):f}" if is_cell or 1e-6 <= abs(value) < 1e21 else text.replace("e-0", "e-")


#: For `Child.exchange`, which reads its replies with floats, and so can return a decimal whole only as text.
encode = Encoder(quotes_decimals=True).line


def members_of(value: Any) -> Mapping[Any, Any] | None:
    """Returns the members of a dict, a named tuple, a `beam.Row` or a dataclass, and None for anything else."""
    if isinstance(value, Mapping):
        return value
    if hasattr(value, "_asdict"):
        return dict(value._asdict())
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return None


def items_of(value: Any) -> Sequence[Any] | None:
    """Returns the items of a list, a tuple, a set or a numpy array, and None for anything else."""
    if isinstance(value, Sequence):
        return None if isinstance(value, str | bytes | bytearray | memoryview) else value
    if isinstance(value, Set):
        return sorted(value, key=repr)
    return list(value) if getattr(value, "ndim", 0) > 0 else None


def shortest_float32(value: float) -> float:
    """The number with the fewest digits that is still this 32-bit float: 0.1, not 0.10000000149011612."""
    bits = struct.pack("f", value)
    for digits in range(6, 10):
        short = float(f"{value:.{digits}g}")
        if struct.pack("f", short) == bits:
            return short
    return value


def trim_seconds(text: str) -> str:
    """Cuts the fraction that ends a time to 0, 3, 6 or 9 digits."""
    return _NEEDLESS_ZEROS.sub("", text)


def _to_json_value(value: Any) -> Any:
    kind = type(value).__name__
    if kind in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime):
        if value.utcoffset() is None:
            return trim_seconds(value.isoformat())
        return trim_seconds(value.astimezone(timezone.utc).isoformat().replace("+00:00", "Z"))
    if isinstance(value, date | time):
        return trim_seconds(value.isoformat())
    if isinstance(value, timedelta):
        seconds, micros = divmod(abs(value) // timedelta(microseconds=1), 10**6)
        return trim_seconds(f"{'-' if value < timedelta(0) else ''}PT{seconds}.{micros:06}S")
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, bytes | bytearray | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, Enum):
        return value.value
    if hasattr(value, "to_utc_datetime"):  # Beam's Timestamp
        return value.to_utc_datetime().replace(tzinfo=timezone.utc)
    if kind == "float32":
        return shortest_float32(float(value))
    if kind == "datetime64":
        return None if str(value) == "NaT" else trim_seconds(str(value))
    if type(value).__module__ == "numpy" and not isinstance(item := value.item(), type(value)):
        return item
    raise TypeError(f"a {kind} cannot be sent to geosluice; turn it into text, a number or a dict")
