"""A command and its options, in a form that can be pickled and sent to the workers."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any
from uuid import uuid4

from .errors import GeosluiceError

#: The options that users may not set, each with the reason for the error message.
_REFUSED_OPTIONS = {
    "key": "a key would be stored with the job; set the provider's variable on the workers, or give key_file=",
    "config": "give its options as keywords",
    **dict.fromkeys(
        ("format", "to", "output", "keep", "limit", "unordered", "rejects", "partition-by", "excel", "query"),
        "the engine reads, selects and writes the rows",
    ),
    **dict.fromkeys(("describe", "marks", "partition", "shard"), "the adapter shares out the rows"),
    **dict.fromkeys(("dry-run", "min-match", "summary"), "it would speak of one worker's rows alone"),
}


@dataclass(frozen=True)
class Job:
    command: str
    #: The options have the form of a `--config` file. `repr` omits them, since URLs and headers may hold credentials.
    options: Mapping[str, Any] = field(repr=False)
    executable: str | None = None
    #: What the command gets in `GEOSLUICE_ENGINE`. It is empty until `with_id` is called.
    engine: Mapping[str, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, command: str, /, *, executable: str | os.PathLike[str] | None = None, **options: Any) -> Job:
        """Options are the command's flags: `key_file=` is `--key-file`, `from_=` is `--from`. geosluice checks them."""
        job = cls(command, {}, None if executable is None else os.fspath(executable)).with_options(**options)
        for name in job.options:
            if name in _REFUSED_OPTIONS:
                raise GeosluiceError(f"{name.replace('-', '_')}= cannot be used here: {_REFUSED_OPTIONS[name]}")
        return job

    def with_options(self, **options: Any) -> Job:
        """Returns a copy with these options, ignoring any that are None. Adapters may set options that `of` refuses."""
        flags = {name.replace("_", "-").strip("-"): value for name, value in options.items() if value is not None}
        return replace(self, options={**self.options, **_to_config_value(flags)})

    def with_id(self) -> Job:
        """Returns a copy whose processes share one `max_lookups` in Redis, and end rows in error when it is spent."""
        return replace(self, engine={"id": uuid4().hex})

    def with_engine(self, **settings: Any) -> Job:
        given = {name: value for name, value in settings.items() if value is not None}
        return replace(self, engine={**self.engine, **given})

    @property
    def prefix(self) -> str:
        return str(self.options.get("prefix", "http_" if self.command == "enrich" else "geo_"))

    @property
    def one_for_each(self) -> bool:
        """Whether each input row gives exactly one output row. Only map's table mode does not."""
        return self.command != "map" or "into" in self.options


def _to_config_value(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, timedelta):
        return f"{round(value.total_seconds() * 1000)}ms"
    if isinstance(value, Mapping):
        return {name: _to_config_value(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_to_config_value(item) for item in value]
    if value is None or isinstance(value, str | int | float):
        return value
    raise GeosluiceError(f"an option cannot be a {type(value).__name__}; give text, a number, a list or a dict")
