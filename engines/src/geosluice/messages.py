"""Puts the command's messages in Python's terms, and shows its warnings to the user."""

from __future__ import annotations

import inspect
import json
import re
import shlex
import warnings
from collections.abc import Iterable

from .errors import GeosluiceWarning

MAX_WARNINGS = 50
#: The error of a row beyond `max_lookups` has these words.
OVER_BUDGET = "not sent: max_lookups="
#: Advice about files and about flags that `Job.of` refuses, with what takes its place.
_OTHER_ADVICE = {
    r"with -o FILE(?: or --cache)? it would not": "with --cache it would not",
    r"; (?:without a header line, )?add --no-header.*": "",
    r" or --key\b(?!-)": "",
    r"run the same command": "run the job again",
}
#: Quoted text is the user's or a provider's, and stays as it is. The flags for columns are followed by a shell word.
_FLAG = re.compile(
    r"""
    "(?:[^"\\\n]|\\.)*"
    | (?<![\w-])--(?P<columns>address|lat|lng)\ (?P<word>(?:'[^']*'|\\')+|[\w,./-]*\w)
    | (?<![\w-])--(?P<flag>[a-z][a-z-]*[a-z]):?
    """,
    re.VERBOSE,
)
_EXAMPLE = re.compile(r'"(?:[^"\\]|\\.)*"|\d+')


def reword(message: str, command: str) -> str:
    """Names keywords in place of flags, and drops advice that cannot be followed from Python."""
    for advice, replacement in _OTHER_ADVICE.items():
        message = re.sub(advice, replacement, message)
    if command == "map":
        message = message.replace("; with --cache it would not", "")
    return _FLAG.sub(_to_keyword, message)


def _to_keyword(match: re.Match[str]) -> str:
    if match["columns"]:
        return f"{match['columns']}={json.dumps(''.join(shlex.split(match['word'])), ensure_ascii=False)}"
    if match["flag"]:
        return "from_=" if match["flag"] == "from" else f"{match['flag'].replace('-', '_')}="
    return match[0]


def warning_in(line: str) -> str | None:
    """Returns the guess or the warning on a line of the command's log. A spent cap has one, so its rows need none."""
    if not line.startswith(("warning: ", "Using ")) or OVER_BUDGET in line:
        return None
    # A line number counts one process's rows, and so would not lead to the row.
    return re.sub(r"^standard input, line \d+: ", "a row ended in error: ", line.removeprefix("warning: ").strip())


class Warnings:
    """Shows each warning once. Many workers say the same thing, each with its own numbers and quoted examples."""

    def __init__(self, first: Iterable[str] = ()) -> None:
        """`first` are a plan's messages, which are all shown."""
        self._kinds: set[str] = set()
        self._place = _callers_place()
        for message in first:
            self._show(message)

    def extend(self, messages: Iterable[str]) -> None:
        for message in messages:
            if _EXAMPLE.sub("", message) not in self._kinds and len(self._kinds) < MAX_WARNINGS:
                self._show(message)

    def _show(self, message: str) -> None:
        self._kinds.add(_EXAMPLE.sub("", message))
        # Without a registry, Python also shows a warning that an earlier job gave at the same line.
        warnings.warn_explicit(message, GeosluiceWarning, *self._place)


def _callers_place() -> tuple[str, int]:
    """The file and line of the user's own call."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("geosluice", "apache_beam"):
        frame = frame.f_back
    return (frame.f_code.co_filename, frame.f_lineno) if frame else ("geosluice", 0)
