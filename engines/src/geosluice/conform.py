"""Converts a value from the command's JSON to the type that its column has."""

from __future__ import annotations

import base64
import math
import re
import struct
from collections.abc import Callable
from datetime import date, datetime, timedelta, timezone
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import partial
from typing import Any

from .datatypes import DataType
from .ndjson import Encoder, Number

_NUMERAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_MOMENT = re.compile(
    r"(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.(\d+))?)?)?"
    r" ?(Z|UTC|GMT|([+-])(\d\d?):?(\d\d)?)?)?)?)?"
)
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_ENCODER = Encoder()


def conform(value: Any, data_type: DataType) -> Any:
    """Raises `ValueError` if the value does not fit. Text that spells the type fits, since many APIs quote numbers."""
    kind = data_type.kind
    if value is None or (value == "" and kind not in ("string", "binary", "variant")):
        return None
    if kind == "struct":
        members = _expect(value, dict)
        return {name: conform(members.get(name), member) for name, member in data_type.members}
    if kind == "map":
        return {name: conform(item, data_type.item) for name, item in _expect(value, dict).items()}
    if kind == "array":
        return [conform(item, data_type.item) for item in _expect(value, list)]
    try:
        if kind == "decimal":
            context = Context(prec=data_type.precision, rounding=ROUND_HALF_UP)
            return _to_decimal(value).quantize(Decimal(1).scaleb(-data_type.scale), context=context)
        # Any other type, such as an interval, is left to the engine.
        return SCALARS[kind](value) if kind in SCALARS else value
    except ArithmeticError as error:
        raise ValueError from error


def _expect(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise ValueError
    return value


def _to_string(value: Any) -> str:
    # Arrow cannot hold half of a surrogate pair, which an API leaves behind when it cuts an emoji.
    return _SURROGATE.sub("\ufffd", value) if type(value) is str else str(_ENCODER.text(value))


def _to_boolean(value: Any) -> bool:
    return bool(("false", "true").index(_to_string(value)))


def _to_decimal(value: Any) -> Decimal:
    if not _NUMERAL.fullmatch(text := _to_string(value).strip()):
        raise ValueError
    return Decimal(text)


def _to_integer(bits: int, value: Any) -> int:
    number = value if type(value) is int else _to_decimal(value)
    if not -(2 ** (bits - 1)) <= number < 2 ** (bits - 1) or number != int(number):
        raise ValueError
    return int(number)


def _to_double(value: Any) -> float:
    if value in ("NaN", "Infinity", "-Infinity"):
        return float(value)
    number = float(value if type(value) in (Number, int) else _to_decimal(value))
    if math.isinf(number):
        raise ValueError
    return number


def _to_float(value: Any) -> float:
    number = _to_double(value)
    # This overflows where the number is too large for 32 bits.
    struct.pack("<f", number)
    return number


def _to_datetime(value: Any) -> datetime:
    match = _MOMENT.fullmatch(_expect(value, str).strip())
    if not match:
        raise ValueError
    year, month, day, hour, minute, second, fraction, zone, sign, hours, minutes = match.groups("")
    offset = timedelta(hours=int(hours or 0), minutes=int(minutes or 0))
    clock = int(hour or 0), int(minute or 0), int(second or 0), int(fraction.ljust(6, "0")[:6])
    tzinfo = timezone(-offset if sign == "-" else offset) if zone else None
    return datetime(int(year), int(month or 1), int(day or 1), *clock, tzinfo)


def _to_timestamp(value: Any) -> datetime:
    """A whole number counts seconds from 1970, as in Spark's `from_json`."""
    moment = _EPOCH + timedelta(seconds=value) if type(value) is int else _to_datetime(value)
    return moment.astimezone(timezone.utc) if moment.tzinfo else moment


def _to_local_timestamp(value: Any) -> datetime:
    moment = _to_datetime(value)
    if moment.tzinfo:
        raise ValueError
    return moment


def _to_date(value: Any) -> date:
    return _to_datetime(value).date()


SCALARS: dict[str, Callable[[Any], Any]] = {
    "string": _to_string,
    "boolean": _to_boolean,
    "tinyint": partial(_to_integer, 8),
    "smallint": partial(_to_integer, 16),
    "int": partial(_to_integer, 32),
    "bigint": partial(_to_integer, 64),
    "float": _to_float,
    "double": _to_double,
    "date": _to_date,
    "timestamp": _to_timestamp,
    "timestamp_ntz": _to_local_timestamp,
    "binary": lambda value: base64.b64decode(_expect(value, str), validate=True),
}
