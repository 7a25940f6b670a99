"""Rows leave the JVM and return to it as JSON lines, which hold every type whole in every release of Spark."""

import json
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ..datatypes import DataType
from ..job import Job
from ..ndjson import Encoder, Number, shortest_float32, trim_seconds

TO_JSON_OPTIONS = {
    "ignoreNullFields": "false",
    "timeZone": "UTC",
    "timestampFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
    "timestampNTZFormat": "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
}
# Python has checked the usual types. Without FAILFAST, a wrong value of any other would silently become null.
FROM_JSON_OPTIONS = {"mode": "FAILFAST"}

#: Java spells these types in its own way, as in 10001.0, 1.2345678E7 and 0E-18.
_RESPELT: dict[str, Callable[[Any], Any]] = {
    "double": float,
    "float": lambda text: shortest_float32(float(text)),
    "decimal": Decimal,
    "timestamp": trim_seconds,
    "timestamp_ntz": trim_seconds,
}


def encoder_for(job: Job) -> Encoder:
    return Encoder(for_function=job.command == "map", nan='"NaN"')


def respeller(job: Job, row_type: DataType) -> Callable[[str], bytes]:
    """Returns a function from the output of `to_json` to the line that the command would make of the same row."""
    if not row_type.kinds() & _RESPELT.keys():
        return str.encode
    encoder = encoder_for(job)
    return lambda line: encoder.line(_typed(json.loads(line, parse_float=Number), row_type))


def _typed(value: Any, data_type: DataType) -> Any:
    if value is None:
        return None
    if data_type.kind == "struct":
        types = dict(data_type.members)
        return {name: _typed(member, types[name]) if name in types else member for name, member in value.items()}
    if data_type.kind == "map":
        return {name: _typed(item, data_type.item) for name, item in value.items()}
    if data_type.kind == "array":
        return [_typed(item, data_type.item) for item in value]
    return _RESPELT[data_type.kind](value) if data_type.kind in _RESPELT else value
