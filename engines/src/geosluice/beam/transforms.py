# mypy: allow-untyped-calls
"""The four commands as transforms from rows to rows."""

from __future__ import annotations

from datetime import timedelta
from typing import Any, ClassVar, NamedTuple

from apache_beam.pvalue import PCollection
from apache_beam.runners.direct.direct_runner import BundleBasedDirectRunner, SwitchingDirectRunner
from apache_beam.transforms import core
from apache_beam.transforms.ptransform import PTransform
from apache_beam.typehints.decorators import IOTypeHints

from ..errors import GeosluiceError
from ..job import Job
from ..secrets import refuse_secrets
from .channels import prefix_of
from .dedupe import ask_once
from .dofns import FAILED, NEEDED_FIELDS, Append, Ask, CountEffort, CountRows
from .rows import Row, as_row
from .windows import in_batches

#: The options that can hold no credential.
_SHOWN = ("provider", "address", "lat", "lng", "fields", "fn", "from", "into", "concurrency", "rate", "bundle-size")


class Results(NamedTuple):
    rows: PCollection[Row]
    #: The rows whose status is `error`, or whose chunk failed. They are not in `rows`.
    failed: PCollection[Row]


class _Command(PTransform[Any, Any]):
    _command: ClassVar[str]

    def __init__(
        self,
        *,
        dedupe: bool = False,
        bundle_size: int = 3000,
        batch_wait: timedelta | None = None,
        **options: Any,
    ) -> None:
        """`options` are the command's flags: `key_file=` is `--key-file`, and `from_=` is `--from`.

        `dedupe` makes equal queries meet across workers. On a stream, a row waits at most `batch_wait` (a second) for
        a batch of `bundle_size` to fill; zero leaves the runner's bundles as they are.
        """
        super().__init__()
        job = Job.of(self._command, bundle_size=bundle_size, **options)
        refuse_secrets(job)
        if not isinstance(bundle_size, int) or bundle_size < 1:
            raise GeosluiceError("bundle_size= must be a whole number from 1")
        if batch_wait is not None and not (isinstance(batch_wait, timedelta) and batch_wait >= timedelta(0)):
            raise GeosluiceError("batch_wait= must be a timedelta; timedelta(0) forms no batches")
        if dedupe and not job.one_for_each:
            raise GeosluiceError("dedupe=True needs into=, since table mode's rows cannot be joined back")
        if dedupe and job.options.get("no-dedupe"):
            raise GeosluiceError("dedupe=True and no_dedupe=True contradict each other; drop one")
        self._given = job
        self._job, self._unasked = _with_needed_fields(job)
        self._dedupe = dedupe
        self._batch_wait = batch_wait

    def default_type_hints(self) -> IOTypeHints:
        """Beam would read those of `expand`, and warn that `Results` is no PCollection."""
        return IOTypeHints.empty()

    def display_data(self) -> dict[str, Any]:
        options = self._given.options
        return {"dedupe": self._dedupe} | {name: str(options[name]) for name in _SHOWN if name in options}

    def expand(self, input_or_inputs: PCollection[Any]) -> Results:
        rows = input_or_inputs | "Rows" >> core.Map(as_row).with_output_types(Any)
        if self._dedupe:
            answered = ask_once(rows, self._job, self._ask)
        else:
            answered = self._ask(rows | "Pair" >> core.Map(lambda row: (row, row)))
        finish = Append(self._unasked) if self._job.one_for_each else CountRows()
        outputs = answered | "Finish" >> core.ParDo(finish).with_outputs(FAILED, main="rows")
        return Results(outputs.rows, outputs[FAILED])

    def _ask(self, pairs: PCollection[Any]) -> PCollection[Any]:
        if wait := self._wait_for_batches(pairs):
            pairs = in_batches(pairs, self._job.options["bundle-size"], wait.total_seconds())
        answers: PCollection[Any] = pairs | "Ask" >> core.ParDo(Ask(self._job))
        if self._command != "map":
            answers |= "Count" >> core.ParDo(CountEffort(self._job))
        return answers

    def _wait_for_batches(self, pairs: PCollection[Any]) -> timedelta | None:
        # Runners have no state for windows that merge.
        if pairs.is_bounded or pairs.windowing.windowfn.is_merging():
            return None
        # Here timers hold no watermark, so a later grouping, like dedupe's join, drops a window's last batch as late.
        if isinstance(pairs.pipeline.runner, BundleBasedDirectRunner | SwitchingDirectRunner):
            return None if self._dedupe else self._batch_wait
        return timedelta(seconds=1) if self._batch_wait is None else self._batch_wait


def _with_needed_fields(job: Job) -> tuple[Job, frozenset[str]]:
    """Also gives the columns that this adds to the user's choice."""
    fields = job.options.get("fields", "+")
    chosen = [name.strip() for name in (fields if isinstance(fields, str) else ",".join(fields)).split(",")]
    if chosen[0].startswith("+"):
        return job, frozenset()
    unasked = [name for name in NEEDED_FIELDS if name not in chosen]
    return job.with_options(fields=chosen + unasked), frozenset(prefix_of(job) + name for name in unasked)


class Geocode(_Command):
    """Addresses to coordinates."""

    _command = "geocode"


class Reverse(_Command):
    """Coordinates to addresses."""

    _command = "reverse"


class Enrich(_Command):
    """Any JSON API to columns."""

    _command = "enrich"


class Map(_Command):
    """A JavaScript function over chunks of rows: a column with `into=`, and otherwise a table."""

    _command = "map"
