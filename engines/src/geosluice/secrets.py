"""Options are stored in the query plan or the pipeline's graph, which anyone who may view the job can read."""

import re
from collections.abc import Mapping

from .errors import GeosluiceError
from .job import Job

_WRITTEN_OUT = re.compile(
    r"""(authorization|cookie|key|token|secret|password|signature)"?\s*[:=]\s*"?(\w+\ )?[^\s"&{}]{12}
    | ://[^/@{]*:[^/@{]+@""",
    re.IGNORECASE | re.VERBOSE,
)


def refuse_secrets(job: Job) -> None:
    for name in ("url", "header", "body", "base-url", "param", "cache", "shared-rate"):
        value = job.options.get(name, [])
        items = [f"{key}={item}" for key, item in value.items()] if isinstance(value, Mapping) else value
        if any(_WRITTEN_OUT.search(str(item)) for item in (items if isinstance(items, list) else [items])):
            raise GeosluiceError(
                f"{name.replace('-', '_')}= seems to hold a secret, which would be stored with the job; "
                "set a variable on the workers: the provider's, GEOSLUICE_REDIS_PASSWORD, or for enrich any {env:NAME}"
            )
