"""Refuses secrets in options, because anyone who can view the job can read its query plan or pipeline graph."""

import re
from collections.abc import Mapping

from .errors import GeosluiceError
from .job import Job

#: Matches a long value after a name such as `token`, or a password in a URL. `{env:NAME}` placeholders do not match.
_LITERAL_SECRET = re.compile(
    r"""(authorization|cookie|key|token|secret|password|signature)"?\s*[:=]\s*"?(\w+\ )?[^\s"&{}]{12}
    | ://[^/@{]*:[^/@{]+@""",
    re.IGNORECASE | re.VERBOSE,
)


def refuse_secrets(job: Job) -> None:
    for name in ("url", "header", "body", "base-url", "param", "cache", "shared-rate"):
        value = job.options.get(name, [])
        items = [f"{key}={item}" for key, item in value.items()] if isinstance(value, Mapping) else value
        if any(_LITERAL_SECRET.search(str(item)) for item in (items if isinstance(items, list) else [items])):
            raise GeosluiceError(
                f"{name.replace('-', '_')}= seems to hold a secret, which would be stored with the job; "
                "set a variable on the workers: the provider's, GEOSLUICE_REDIS_PASSWORD, or for enrich any {env:NAME}"
            )
