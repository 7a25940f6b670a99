"""Encodes Python rows as JSON lines."""

import base64
import json
import math
from collections.abc import Mapping
from datetime import date, time
from decimal import Decimal
from typing import Any
from uuid import UUID


def encode(row: Mapping[str, Any]) -> bytes:
    """Returns one JSON line without the newline. NaN and infinities become null, because JSON has neither."""
    try:
        return _ENCODER.encode(row).encode()
    except ValueError:
        return _ENCODER.encode(_replace_non_finite(row)).encode()


def _to_json_value(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, Decimal | UUID):
        return str(value)
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    raise TypeError(f"a {type(value).__name__} cannot be sent to geosluice; turn it into text, a number or a dict")


def _replace_non_finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _replace_non_finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_replace_non_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


_ENCODER = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_to_json_value)
