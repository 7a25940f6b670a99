# mypy: allow-untyped-calls
"""What the driver can know of a job: its warnings, and where the rows have a schema, its columns and their types."""

from __future__ import annotations

import json
import os
import re
import typing
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

from apache_beam.coders.coders import FastPrimitivesCoder
from apache_beam.coders.typecoders import registry
from apache_beam.typehints.row_type import RowTypeConstraint

from ..description import Column
from ..errors import GeosluiceError
from ..job import Job
from ..ndjson import encode
from ..plan import Plan, plan_job
from .rows import Row, SchemaRow

Fields = dict[str, Any]

_PYTHON_TYPES: dict[str | None, Any] = {"string": str, "integer": int, "number": float, "boolean": bool}
#: Stands for the rows' keys where they are unknown. It has what geocode and reverse look for.
_STAND_IN = {"address": None, "lat": None, "lng": None}
_GUESSED_OPTIONS = {"geocode": "address", "reverse": "lat"}


class SchemaRowType(RowTypeConstraint):
    """The schema of `SchemaRow` elements."""

    def __init__(self, fields: Fields) -> None:
        super().__init__(list(fields.items()), SchemaRow)

    def set_schema_id(self, schema_id: str) -> None:
        """All schemas share the class `SchemaRow`, so Beam must not mark it with the id of one."""

    def _consistent_with_check_(self, sub: Any) -> bool:
        return bool(sub is SchemaRow or self == sub)


# Beam's coder for schemas would turn the rows into tuples at the next shuffle, where `row["name"]` would stop working.
registry.register_coder(SchemaRowType, FastPrimitivesCoder)


class Preview(NamedTuple):
    #: The job for the workers.
    job: Job
    messages: list[str]
    #: The columns that the job adds, if the rows have a schema and the driver could find them.
    added: Fields | None


def fields_of(element_type: Any) -> Fields | None:
    row_type = (
        element_type if isinstance(element_type, RowTypeConstraint) else RowTypeConstraint.from_user_type(element_type)
    )
    return dict(row_type._fields) if row_type else None


def preview(job: Job, fields: Fields | None) -> Preview:
    """Paths and keys are the workers', so a job that cannot be described here is left for them to judge."""
    if job.command == "map" and not fields:
        return Preview(job, [], None)
    option = _GUESSED_OPTIONS.get(job.command)
    guessing = []
    if option and option not in job.options:
        guessing = [f"The columns are guessed on the workers, from the rows' keys; to be sure of them, give {option}="]
    skeleton = _skeleton(fields) if fields else _STAND_IN
    opaque = [name for name, kind in (fields or {}).items() if _may_have_members(kind)]

    def may_be_absent(name: str) -> bool:
        return not fields or name.partition(".")[0] in opaque

    try:
        plan = plan_job(_without_credentials(job), [encode(skeleton)], may_be_absent)
    except GeosluiceError as error:
        if not fields:
            return Preview(job, guessing, None)
        if "there is no column" in error.message:
            raise
        return Preview(job, [*guessing, *_schema_lost(error)], None)
    added = None if plan.open and not job.one_for_each else _added_fields(plan.added)
    if fields and not set(plan.uses) & set(opaque):
        return Preview(job.with_engine(guessedAddress=plan.job.engine.get("guessedAddress")), [*plan.messages], added)
    return Preview(job, [*guessing, *_apart_from_guess(plan)], added if fields else None)


def _schema_lost(error: GeosluiceError) -> list[str]:
    return [f"The results have no schema, because the driver cannot describe the job: {error.message.splitlines()[0]}"]


def _apart_from_guess(plan: Plan) -> list[str]:
    return [message for message in plan.messages if not message.startswith("Using ")]


def _added_fields(columns: Iterable[Column]) -> Fields:
    # Beam's schemas take `float | None` for an unknown type.
    nullable = {name: typing.Optional[kind] for name, kind in _PYTHON_TYPES.items()}  # noqa: UP045
    return {column.name: nullable.get(column.type, Any) for column in columns}


def _without_credentials(job: Job) -> Job:
    """A description sends nothing, so it needs neither a key file nor a variable that only the workers have."""
    text = json.dumps({name: value for name, value in job.options.items() if name != "key-file"})
    text = re.sub(r"\{env:(\w+)\}", lambda found: found[0] if found[1] in os.environ else "unset", text)
    return replace(job, options=json.loads(text))


def _skeleton(fields: Fields) -> Row:
    nested = {name: fields_of(_without_none(kind)) for name, kind in fields.items()}
    return {name: members and _skeleton(members) for name, members in nested.items()}


def _may_have_members(kind: Any) -> bool:
    """Whether a value of this type may have members that the schema does not name."""
    kind = _without_none(kind)
    if members := fields_of(kind):
        return any(map(_may_have_members, members.values()))
    origin = typing.get_origin(kind) or kind
    return (
        origin is Any or not isinstance(origin, type) or (issubclass(origin, Iterable) and origin not in (str, bytes))
    )


def _without_none(kind: Any) -> Any:
    inner = getattr(kind, "union_types", None) or typing.get_args(kind)
    others = [member for member in inner if member is not type(None)]
    return others[0] if len(inner) == 2 and len(others) == 1 else kind
