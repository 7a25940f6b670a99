# mypy: allow-untyped-calls
"""The public PTransforms, one for each geosluice command."""

from __future__ import annotations

from datetime import timedelta
from functools import partial
from typing import Any, ClassVar, NamedTuple

from apache_beam.pvalue import PCollection
from apache_beam.runners.direct.direct_runner import BundleBasedDirectRunner, SwitchingDirectRunner
from apache_beam.transforms import core
from apache_beam.transforms.ptransform import PTransform
from apache_beam.typehints.decorators import IOTypeHints

from ..errors import GeosluiceError
from ..job import Job
from ..messages import Warnings
from ..plan import cap_warnings
from ..secrets import refuse_secrets
from .dedupe import run_deduped
from .dofns import FAILED_TAG, REQUIRED_FIELDS, AppendAnswerFn, CountCallStatsFn, CountRowsFn, RunJobFn
from .rows import Row, as_row
from .schemas import Fields, SchemaRowType, fields_of, preview
from .windows import rebatch

#: Only these options appear in display data, because they cannot hold a credential.
_SHOWN = ("provider", "address", "lat", "lng", "fields", "fn", "from", "into", "concurrency", "rate", "bundle-size")


class Results(NamedTuple):
    rows: PCollection[Row]
    #: The rows whose status is `error`, or whose chunk failed. They are not in `rows`.
    failed: PCollection[Row]


class _CommandTransform(PTransform[Any, Any]):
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

        `dedupe` runs each distinct query once across all workers. On a stream, a row waits at most `batch_wait`
        (default: one second) for a batch of `bundle_size` to fill. Zero turns batching off.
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
        self._user_job = job
        self._job, self._extra_columns = _with_required_fields(job)
        self._dedupe = dedupe
        self._batch_wait = batch_wait

    def default_type_hints(self) -> IOTypeHints:
        """Stops Beam from reading the annotations of `expand` and warning that `Results` is not a PCollection."""
        return IOTypeHints.empty()

    def display_data(self) -> dict[str, Any]:
        options = self._user_job.options
        return {"dedupe": self._dedupe} | {name: str(options[name]) for name in _SHOWN if name in options}

    def expand(self, input_or_inputs: PCollection[Any]) -> Results:
        fields = fields_of(input_or_inputs.element_type)
        job, messages, added = preview(self._job.with_id(), fields)
        Warnings([*messages, *cap_warnings(job)])
        rows = input_or_inputs | "Rows" >> core.Map(as_row).with_output_types(Any)
        if self._dedupe:
            answered = run_deduped(rows, job, partial(self._run_job, job))
        else:
            answered = self._run_job(job, rows | "Pair" >> core.Map(lambda row: (row, row)))
        finish = AppendAnswerFn(self._extra_columns) if job.one_for_each else CountRowsFn(has_schema=added is not None)
        outputs = answered | "Finish" >> core.ParDo(finish).with_outputs(FAILED_TAG, main="rows")
        results = Results(outputs.rows, outputs[FAILED_TAG])
        return results if fields is None or added is None else self._with_schemas(results, fields, added)

    def _with_schemas(self, results: Results, fields: Fields, added: Fields) -> Results:
        kept = fields if self._job.one_for_each else {}
        chosen = {name: kind for name, kind in added.items() if name not in self._extra_columns or name in fields}
        schemas = kept | chosen, fields if self._command == "map" else fields | added
        return Results(
            *(
                rows | f"Schema of {name}" >> core.Map(lambda row: row).with_output_types(SchemaRowType(schema))
                for name, rows, schema in zip(Results._fields, results, schemas, strict=True)
            )
        )

    def _run_job(self, job: Job, pairs: PCollection[Any]) -> PCollection[Any]:
        if wait := self._effective_batch_wait(pairs):
            pairs = rebatch(pairs, job.options["bundle-size"], wait.total_seconds())
        answers: PCollection[Any] = pairs | "Ask" >> core.ParDo(RunJobFn(job))
        if self._command != "map":
            answers |= "Count" >> core.ParDo(CountCallStatsFn(job))
        return answers

    def _effective_batch_wait(self, pairs: PCollection[Any]) -> timedelta | None:
        # GroupIntoBatches needs state, which runners do not support in merging windows.
        if pairs.is_bounded or pairs.windowing.windowfn.is_merging():
            return None
        # The direct runner's timers do not hold back the watermark, so a later grouping, such as dedupe's join, would
        # drop each window's last batch as late data.
        if isinstance(pairs.pipeline.runner, BundleBasedDirectRunner | SwitchingDirectRunner):
            return None if self._dedupe else self._batch_wait
        return timedelta(seconds=1) if self._batch_wait is None else self._batch_wait


def _with_required_fields(job: Job) -> tuple[Job, frozenset[str]]:
    """Returns the job with `REQUIRED_FIELDS` added, and the columns that this adds to those the user chose."""
    fields = job.options.get("fields", "+")
    chosen = [name.strip() for name in (fields if isinstance(fields, str) else ",".join(fields)).split(",")]
    if chosen[0].startswith(("+", "-")) or "all" in chosen:
        # The usual fields have all that are required, unless the list takes some away.
        missing = [name for name in REQUIRED_FIELDS if f"-{name}" in chosen]
        wider = [name for name in chosen if name.removeprefix("-") not in missing] or ["+status"]
    else:
        missing = [name for name in REQUIRED_FIELDS if name not in chosen]
        wider = chosen + missing
    return job.with_options(fields=wider if missing else None), frozenset(job.prefix + name for name in missing)


class Geocode(_CommandTransform):
    """Adds coordinates to rows that have an address."""

    _command = "geocode"


class Reverse(_CommandTransform):
    """Adds an address to rows that have coordinates."""

    _command = "reverse"


class Enrich(_CommandTransform):
    """Adds columns from a JSON API."""

    _command = "enrich"


class Map(_CommandTransform):
    """Runs a JavaScript function on chunks of rows. With `into=` it fills that column; without, it yields new rows."""

    _command = "map"
