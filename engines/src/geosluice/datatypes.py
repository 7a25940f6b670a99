"""Column types, in the spelling of Spark SQL, which `returns=` uses with every engine."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .description import Column
from .errors import GeosluiceError

_SYNONYMS = {
    **{"long": "bigint", "integer": "int", "short": "smallint", "byte": "tinyint", "real": "float"},
    **{"number": "double", "numeric": "decimal", "bool": "boolean", "char": "string", "varchar": "string"},
}
#: Spark does not quote the names in a type that it prints, so there a name ends at the colon before a type.
_FIELD_NAME = re.compile(
    r"\s*`((?:[^`]|``)*)`\s*:?|\s*(\w+)(?::\s|\s+(?=\w+\s*[<(,>]))|(.*?):(?=\w+[<(,> ])", re.DOTALL
)
_TYPE_NAME = re.compile(r"\s*(\w+)(?:\(([^)]*)\))?([^<,>]*)(<?)")
_MAX_PRECISION = 38
_DESCRIBED: dict[str | None, str] = {"integer": "bigint", "number": "double", "boolean": "boolean"}


@dataclass(frozen=True)
class DataType:
    kind: str
    #: A struct's fields by name. An array has one member, and a map two, all without names.
    members: tuple[tuple[str, DataType], ...] = ()
    precision: int = 10
    scale: int = 0

    @property
    def item(self) -> DataType:
        """The type of an array's items or of a map's values."""
        return self.members[-1][1]

    def kinds(self) -> set[str]:
        return {self.kind}.union(*(member.kinds() for _, member in self.members))


def described_type(column: Column) -> DataType:
    """A value of no known type is a string, or its JSON text."""
    if column.members:
        return DataType("struct", tuple((member.name, described_type(member)) for member in column.members))
    return DataType(_DESCRIBED.get(column.type, "string"))


def parse_type(text: str) -> DataType:
    """Parses a type such as `struct<name:string,sizes:array<decimal(9,2)>>`."""
    parsed, end = _parse_at(text, 0)
    if text[end:].strip():
        raise _unreadable(text)
    return parsed


def _parse_at(text: str, start: int) -> tuple[DataType, int]:
    head = _TYPE_NAME.match(text, start)
    if not head:
        raise _unreadable(text)
    kind, at = _SYNONYMS.get(head[1].lower(), head[1].lower()), head.end()
    if not head[4]:
        if kind == "struct":
            raise GeosluiceError(f'in the type "{text}", a struct needs its members, as in struct<name: string>')
        sizes = [int(size) for size in re.findall(r"\d+", head[2] or "")][:2] if kind == "decimal" else []
        return _checked(DataType(kind, (), *sizes), text), at
    members = []
    while not text.startswith(">", at):
        name = ""
        if kind == "struct":
            if not (field := _FIELD_NAME.match(text, at)):
                raise _unreadable(text)
            name, at = (field[1] or "").replace("``", "`") or field[2] or field[3] or "", field.end()
        member, at = _parse_at(text, at)
        members.append((name, member))
        at += text.startswith(",", at)
    return _checked(DataType(kind, tuple(members)), text), at + 1


def _checked(parsed: DataType, text: str) -> DataType:
    """An impossible type would otherwise fail only when the answers, which are paid for by then, are stored."""
    if not (1 <= parsed.precision <= _MAX_PRECISION and parsed.scale <= parsed.precision):
        raise GeosluiceError(f'in the type "{text}", a decimal needs 1 to {_MAX_PRECISION} digits, and no more places')
    if parsed.kind == "array" and len(parsed.members) != 1:
        raise GeosluiceError(f'in the type "{text}", an array needs one type for its items, as in array<string>')
    return parsed


def _unreadable(text: str) -> GeosluiceError:
    return GeosluiceError(f'cannot read the type "{text}"; write names and types, as in "name string, staff long"')
