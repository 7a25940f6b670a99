"""Refuses secrets in options, because anyone who can view the job can read its query plan or pipeline graph."""

import json
import re
from collections.abc import Mapping

from .errors import GeosluiceError
from .job import Job

#: A long value after a name that may mean a credential. `{env:NAME}` placeholders do not match.
_NAMED_VALUE = re.compile(
    r"""(?P<owner>[\w.-]{0,40}?)(?P<word>authorization|cookie|key|token|secret|password|signature)
    \\?"?\s*[:=]\s*\\?"?(\w+\ )?(?P<value>[^\s"&{}]{12,})""",
    re.IGNORECASE | re.VERBOSE,
)
_PASSWORD_IN_URL = re.compile(r"://[^/@{]*:[^/@{]+@")
#: After these words, `key` and `token` name data, whatever the value looks like.
_DATA_OWNERS = re.compile(
    r"(join|sort|group|partition|primary|foreign|row|record|lookup|idempotency|routing|cache|page|next|cursor)$"
)
#: After these, or alone, they name a credential.
_SECRET_OWNERS = re.compile(
    r"(^x?|api|app|application|access|auth|bearer|client|licen[cs]e|private|refresh|secret|session|subscription)$"
)
#: Words with separators between them, such as a column's name. A generated credential does not look so.
_READABLE = re.compile(r"([A-Z]?[a-z]{1,15}\d{0,2}([\W_]+|(?=[A-Z][a-z]{2})|$)|[A-Z]{1,15}([\W_]+|$))+")


def refuse_secrets(job: Job) -> None:
    for name in ("url", "header", "body", "base-url", "param", "cache", "shared-rate"):
        value = job.options.get(name, [])
        items = [f"{key}={_text_of(item)}" for key, item in value.items()] if isinstance(value, Mapping) else value
        if any(_holds_secret(_text_of(item)) for item in (items if isinstance(items, list) else [items])):
            raise GeosluiceError(
                f"{name.replace('-', '_')}= seems to hold a secret, which would be stored with the job; "
                "set a variable on the workers: the provider's, GEOSLUICE_REDIS_PASSWORD, or for enrich any {env:NAME}"
            )


def _text_of(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _holds_secret(text: str) -> bool:
    if _PASSWORD_IN_URL.search(text):
        return True
    at = 0
    while match := _NAMED_VALUE.search(text, at):
        owner = re.sub("[^a-z]", "", match["owner"].lower())
        if match["word"].lower() not in ("key", "token") or _SECRET_OWNERS.search(owner):
            return True
        if not _DATA_OWNERS.search(owner) and not _READABLE.fullmatch(match["value"].rstrip(",;")):
            return True
        # Another name may stand within what passed for this one's value.
        at = match.start("value")
    return False
