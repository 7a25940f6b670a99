"""Every test names its runner, because Beam's default runner downloads a binary."""

import json
import os
import pickle
import subprocess
import sys
from collections import Counter, namedtuple
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import apache_beam as beam
import pytest
from apache_beam.metrics.metric import MetricsFilter
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.testing.test_stream import TestStream as Stream
from apache_beam.transforms.display import DisplayData
from apache_beam.transforms.window import FixedWindows, Sessions, SlidingWindows, TimestampedValue
from apache_beam.typehints.schemas import named_fields_from_element_type
from support import (
    FIELDS,
    INDEX,
    KEY,
    REFUSED,
    ROOT,
    SPENT,
    children,
    cli,
    kill_children_at,
    latitude,
    run_examples,
    write_awkward_values,
)

from geosluice import GeosluiceError, GeosluiceWarning, Job
from geosluice.beam import Enrich, Geocode, Map, Reverse
from geosluice.beam.dofns import RunJobFn

ONE_WORKER = ["--runner=FnApiRunner"]
TWO_PROCESSES = [*ONE_WORKER, "--direct_num_workers=2", "--direct_running_mode=multi_processing"]
#: The only local runner that retries a bundle.
RETRYING = ["--runner=BundleBasedDirectRunner"]
STREAMING = [*RETRYING, "--streaming"]

Seen = namedtuple("Seen", "row time window")
Outcome = namedtuple("Outcome", "rows failed seen counters")


class Home(NamedTuple):
    street: str
    city: str


class Shop(NamedTuple):
    id: int
    home: Home | None
    staff: int


@dataclass
class Depot:
    id: int
    lines: list
    owner: object


@pytest.fixture
def run(tmp_path_factory):
    """Applies `transform` to a list of rows, or to a transform that makes them."""

    def run(source, transform, flags=ONE_WORKER, then=lambda rows: rows):
        folder = tmp_path_factory.mktemp("beam")

        def record(row, name, time=beam.DoFn.TimestampParam, window=beam.DoFn.WindowParam):
            with open(folder / f"{name}-{os.getpid()}", "ab") as file:
                file.write(pickle.dumps((row, time.micros / 1e6, window)))

        def recorded(name):
            for path in folder.glob(f"{name}-*"):
                with open(path, "rb") as file:
                    while file.peek(1):
                        yield Seen(*pickle.load(file))

        pipeline = beam.Pipeline(options=PipelineOptions(flags))
        results = pipeline | (beam.Create(source) if isinstance(source, list) else source) | transform
        then(results.rows) | "Record rows" >> beam.Map(record, "rows")
        results.failed | "Record failed" >> beam.Map(record, "failed")
        result = pipeline.run()
        result.wait_until_finish()
        counters = Counter()
        for counter in result.metrics().query(MetricsFilter().with_namespace("geosluice"))["counters"]:
            counters[counter.key.metric.name] += counter.committed
        rows, failed = list(recorded("rows")), list(recorded("failed"))
        return Outcome(by_id(s.row for s in rows), by_id(s.row for s in failed), rows + failed, counters)

    return run


def by_id(rows):
    return sorted(rows, key=lambda row: row.get("id", 0))


def addresses(count, distinct=None):
    special = {0: "nowhere {}", 1: "invalid {}", 2: ""}
    numbers = (index % (distinct or count) for index in range(count))
    return [{"id": index, "address": special.get(n % 100, "{} Rue Émile").format(n)} for index, n in enumerate(numbers)]


def timed(rows, windows):
    """Creates windowed rows. Each row's timestamp is its id, in seconds."""
    return beam.Create(rows) | beam.Map(lambda row: TimestampedValue(row, row["id"])) | beam.WindowInto(windows)


def streamed(rows, step, windows):
    stream = Stream()
    for start in range(0, len(rows), step):
        stream.add_elements([TimestampedValue(row, row["id"]) for row in reversed(rows[start : start + step])])
        stream.advance_watermark_to(start + step)
    return stream.advance_watermark_to_infinity() | beam.WindowInto(windows)


def window_totals(column):
    """Returns a step that sums `column` in each window and emits the sum as a row's id."""

    def then(rows):
        sums = rows | beam.Map(lambda row: (0, row[column])) | beam.CombinePerKey(sum)
        return sums | beam.MapTuple(lambda _, amount: {"id": amount})

    return then


def assert_like_cli(outcome, expected):
    assert outcome.rows == [row for row in expected if row["geo_status"] != "error"]
    assert outcome.failed
    assert [{name: row[name] for name in expected[0]} for row in outcome.failed] == [
        row for row in expected if row["geo_status"] == "error"
    ]


def assert_in_own_windows(outcome, size):
    assert [(seen.time, seen.window.start) for seen in outcome.seen] == [
        (seen.row["id"], seen.row["id"] // size * size) for seen in outcome.seen
    ]


def test_two_worker_processes_give_the_answers_of_the_command_line(run, google):
    rows, busy = addresses(10_000), set()
    google.before = lambda query: busy.update(children()) if len(google.queries) % 500 == 0 else None
    outcome = run(rows, Geocode(**google.options, fields=FIELDS, bundle_size=1000), TWO_PROCESSES)
    assert len(busy) == 2
    assert len(google.queries) == 9900
    assert google.keys == {KEY}
    counts = {
        "rows": 10_000,
        "sent": 10_000,
        "ok": 9700,
        "no_match": 100,
        "skipped": 100,
        "error": 100,
        "attempts": 9900,
    }
    assert {name: outcome.counters[name] for name in counts} == counts
    assert_like_cli(outcome, cli("geocode", rows, **google.options, fields=FIELDS))


def test_local_finds_houses_in_an_index(run):
    outcome = run([{"id": 1, "address": "7 Larch Row, Quillbrook"}], Geocode(provider="local", index=INDEX))
    assert [row["geo_lng"] for row in outcome.rows] == [-72.20916]


def test_a_windowed_stream_gives_the_answers_of_the_command_line(run, google):
    rows = addresses(10_000, distinct=700)
    transform = Geocode(**google.options, fields=FIELDS, bundle_size=2000, batch_wait=timedelta(seconds=1))
    outcome = run(streamed(rows, 2000, FixedWindows(2500)), transform, STREAMING)
    assert_like_cli(outcome, cli("geocode", rows, **google.options, fields=FIELDS))
    assert_in_own_windows(outcome, 2500)


def test_a_stream_forms_batches_when_they_are_full_or_their_window_ends(run, module):
    fn = module("export default async ({ values }) => values.map(() => values.length);")
    source = streamed([{"id": index} for index in range(12)], 1, FixedWindows(6))
    outcome = run(source, Map(fn=fn, into="size", bundle_size=4, batch_wait=timedelta(hours=1)), STREAMING)
    assert [row["size"] for row in outcome.rows] == [4, 4, 4, 4, 2, 2] * 2


def test_a_stream_is_in_time_for_a_later_grouping(run, google):
    source = streamed([{"id": index, "address": "Elm"} for index in range(6)], 2, FixedWindows(3))
    outcome = run(source, Geocode(**google.options), STREAMING, then=window_totals("id"))
    assert outcome.rows == [{"id": 0 + 1 + 2}, {"id": 3 + 4 + 5}]


def test_other_runners_batch_a_stream_by_default_and_still_join_its_answers(run, google):
    @beam.ptransform_fn
    def unbounded(rows):
        rows = rows | beam.Map(dict)
        rows.is_bounded = False
        return rows

    rows = [{"id": index, "address": f"{index % 3} Elm"} for index in range(40)]
    labels = []

    def note_steps(rows):
        labels.extend(rows.pipeline.applied_labels)
        return rows

    transform = Geocode(**google.options, fields="formatted", dedupe=True)
    outcome = run(timed(rows, FixedWindows(20)) | unbounded(), transform, then=note_steps)
    assert any("GroupIntoBatches" in label for label in labels)
    assert outcome.rows == [row | {"geo_formatted": row["address"].upper()} for row in rows]
    assert_in_own_windows(outcome, 20)


def test_overlapping_windows_each_get_the_row(run, google):
    source = timed([{"id": index, "address": f"{index} Elm"} for index in range(20)], SlidingWindows(10, 5))
    outcome = run(source, Geocode(**google.options, bundle_size=7))
    assert sorted((seen.row["geo_formatted"], seen.time, seen.window.start) for seen in outcome.seen) == sorted(
        (f"{index} ELM", index, index // 5 * 5 - back) for index in range(20) for back in (0, 5)
    )
    assert (len(google.queries), outcome.counters["cache_hits"]) == (20, 20)


def test_the_pool_stays_full_from_one_flush_to_the_next(run, google):
    google.latency = 0.05
    run(addresses(300), Geocode(**google.options, bundle_size=4, concurrency=16))
    assert max(google.in_flight) > 8


def test_unread_values_keep_their_types_and_places(run, google):
    row = {
        "day": date(2020, 1, 2),
        "part": Fraction(1, 3),
        "where": {"town": "Lyon"},
        "n": Decimal("1.10"),
        "b": b"\xff",
    }
    options = {**google.options, "fields": ["formatted"]}
    expected = [row | {"geo_formatted": "LYON"}]
    assert repr(run([row], Geocode(**options, address="where.town")).rows) == repr(expected)
    assert repr(run([beam.Row(**row)], Geocode(**options, address="3", dedupe=True)).rows) == repr(expected)


def test_update_asks_only_for_rows_that_are_not_ok(run, google):
    rows = [
        {"id": 0, "address": "kept", "geo_status": "ok", "geo_formatted": "before"},
        {"id": 1, "address": "again", "geo_status": "error", "geo_formatted": None},
    ]
    outcome = run(rows, Geocode(**google.options, fields="formatted", update=True))
    assert outcome.rows == [rows[0], rows[1] | {"geo_status": "ok", "geo_formatted": "AGAIN"}]
    assert google.queries == ["again"]


def test_reverse(run, google):
    rows = [{"id": 0, "lat": 47.14, "lng": Decimal("9.52")}, {"id": 1, "lat": 95, "lng": 200}]
    outcome = run(rows, Reverse(**google.options, fields="formatted", prefix="at_"))
    assert outcome.rows == [rows[0] | {"at_formatted": "47.14,9.52"}]
    assert [(row["id"], row["at_status"]) for row in outcome.failed] == [(1, "error")]
    assert "latitude" in outcome.failed[0]["at_error"]


def test_enrich_reads_a_secret_on_the_worker_and_keeps_it_out_of_sight(run, google):
    lines = []
    google.before = lambda query: lines.extend(children().values())
    transform = Enrich(
        url=f"{google.url}/?address={{name}}&key={{env:GEOSLUICE_GOOGLE_KEY}}",
        select={"label": "results[0].formatted_address"},
        fields="code",
        overwrite=True,
    )
    outcome = run([{"name": "Alder & Sons", "label": "old"}], transform)
    assert outcome.rows == [{"name": "Alder & Sons", "label": "ALDER & SONS", "http_code": 200}]
    assert google.keys == {KEY}
    assert lines
    shown = str([item.value for item in DisplayData.create_from(transform).items] + lines)
    assert KEY not in shown and google.url not in shown
    assert KEY.encode() not in pickle.dumps(transform)


def test_map_fills_a_column_and_tells_a_failed_chunk_from_a_null(run, module):
    fn = module("""export default async ({ values }) => values.map((word) => {
        if (word === "bad") throw new Error("no good");
        return word === "none" ? null : word.toUpperCase();
    });""")
    words = ["bad", "a", "none", "bad", "bad", "b", "bad"]
    rows = [{"id": index, "word": word, "part": Fraction(1, 3)} for index, word in enumerate(words)]
    outcome = run(
        timed(rows, FixedWindows(2)), Map(fn=fn, from_="word", into="word", batch_size=1, retries=0, bundle_size=2)
    )
    assert outcome.rows == [rows[1] | {"word": "A"}, rows[2] | {"word": None}, rows[5] | {"word": "B"}]
    assert outcome.failed == [rows[index] for index in (0, 3, 4, 6)]
    assert_in_own_windows(outcome, 2)


def test_map_gives_whole_rows_and_runs_its_hooks(run, module, tmp_path):
    fn = module("""import { appendFileSync } from "node:fs";
        export const setup = ({ params }) => appendFileSync(params.log, "up ");
        export const teardown = ({ params }) => appendFileSync(params.log, "down");
        export default async ({ values }) => values.map((row) => ({ keys: Object.keys(row).join(), ...row }));""")
    rows = [{"id": index, "day": date(2020, 1, 2)} for index in range(5)]
    outcome = run(rows, Map(fn=fn, into="seen", param={"log": tmp_path / "log"}, bundle_size=2))
    assert outcome.rows == [row | {"seen": {"keys": "id,day", "id": row["id"], "day": "2020-01-02"}} for row in rows]
    assert (tmp_path / "log").read_text() == "up down"


def test_map_makes_a_table_without_mixing_windows(run, module):
    fn = module("""export default async function* ({ values }) {
        const windows = new Set(values.map(({ id }) => Math.floor(id / 10))).size;
        for (const { id } of values) for (let copy = 0; copy < id % 3; copy++) yield { id, windows };
    }""")
    rows = [{"id": index * 7 % 40} for index in range(40)]
    outcome = run(timed(rows, FixedWindows(10)), Map(fn=fn, bundle_size=15))
    assert outcome.rows == [{"id": index, "windows": 1} for index in range(40) for _ in range(index % 3)]
    for row, time, window in outcome.seen:
        assert window.start <= row["id"] <= time < window.end
    assert outcome.counters == {"sent": 40, "rows": 39}


def test_dedupe_pays_once_across_workers_and_windows(run, google):
    rows = [row | {"address": "hot"} if row["id"] % 2 else row for row in addresses(3000, distinct=101)]
    transform = Geocode(**google.options, fields=FIELDS, dedupe=True)
    outcome = run(timed(rows, FixedWindows(500)), transform, TWO_PROCESSES)
    assert sorted(google.queries) == sorted({row["address"] for row in rows} - {""})
    assert [outcome.counters[name] for name in ("rows", "sent", "attempts")] == [3000, 102, 101]
    assert_like_cli(outcome, cli("geocode", rows, **google.options, fields=FIELDS))
    assert_in_own_windows(outcome, 500)


def test_dedupe_pays_once_in_each_window_of_a_stream(run, google):
    rows = [{"id": index, "address": f"{index % 3} Elm"} for index in range(40)]
    outcome = run(
        streamed(rows, 5, FixedWindows(20)), Geocode(**google.options, fields="formatted", dedupe=True), STREAMING
    )
    assert outcome.rows == [row | {"geo_formatted": row["address"].upper()} for row in rows]
    assert len(google.queries) == 6
    assert_in_own_windows(outcome, 20)


def test_dedupe_leaves_windows_that_merge_able_to_merge(run, module):
    fn = module("export default async ({ values }) => values.map((word) => word.length);")
    source = timed([{"id": index, "word": "abc"} for index in (0, 1, 2, 50)], Sessions(5))

    outcome = run(source, Map(fn=fn, from_="word", into="size", dedupe=True), then=window_totals("size"))
    assert (outcome.rows, outcome.counters["sent"]) == ([{"id": 3}, {"id": 9}], 1)


def test_a_child_killed_in_mid_bundle_loses_and_repeats_no_row(run, google):
    rows, killed = addresses(900), kill_children_at(google, 500)
    outcome = run(rows, Geocode(**google.options, fields=FIELDS, bundle_size=100), RETRYING)
    assert killed
    assert len(google.queries) > 891
    assert_like_cli(outcome, cli("geocode", rows, **google.options, fields=FIELDS))


def test_a_bundle_that_failed_elsewhere_leaves_nothing_for_the_next(google):
    google.latency = 0.2
    dofn = RunJobFn(Job.of("geocode", **google.options, bundle_size=2))

    def process(*names):
        return [out for name in names for out in dofn.process((name, {"address": name}), 0, None, None)]

    dofn.setup()
    dofn.start_bundle()
    process("sent", "sent too", "buffered")
    dofn.start_bundle()
    outputs = [*process("new"), *dofn.finish_bundle()]
    assert len(children()) == 1
    dofn.teardown()
    assert [(out.value[0], out.value[1].added["geo_formatted"]) for out in outputs] == [("new", "NEW")]


def test_a_killed_child_fails_the_bundle(run, google):
    kill_children_at(google, 20)
    with pytest.raises(Exception, match="killed by signal 9"):
        run(addresses(200), Geocode(**google.options))


@pytest.mark.parametrize(
    ("reply", "flags", "words"),
    [(REFUSED, TWO_PROCESSES, "API key is invalid(?s:.*)exit code 3"), (SPENT, RETRYING, "quota(?s:.*)exit code 75")],
    ids=["refused key", "spent quota"],
)
def test_a_stop_fails_the_bundle_with_geosluices_message(run, google, reply, flags, words):
    google.before = lambda query: reply
    with pytest.raises(Exception, match=words) as raised:
        run(addresses(50), Geocode(**google.options), flags)
    assert KEY not in str(raised.value)


def test_bad_input_fails_the_bundle_with_a_remedy(run, module):
    with pytest.raises(Exception, match='did you mean "address"'):
        run(addresses(3), Geocode(adress="address"))
    with pytest.raises(Exception, match="an element is a str; geosluice takes dicts"):
        run(["Lyon"], Geocode())
    with pytest.raises(Exception, match="no good"):
        run(addresses(3), Map(fn=module("export default async () => { throw new Error('no good'); };"), retries=0))


@pytest.mark.parametrize(
    ("transform", "options", "words"),
    [
        (Geocode, {"key": KEY}, "key_file="),
        (Geocode, {"param": {"key": KEY}}, "stored with the job"),
        (Enrich, {"url": f"http://127.0.0.1/?api_key={KEY}"}, "stored with the job"),
        (Enrich, {"url": f"http://me:{KEY}@127.0.0.1/"}, "stored with the job"),
        (Enrich, {"header": [f"Authorization: Bearer {KEY}"]}, "stored with the job"),
        (Enrich, {"body": json.dumps({"token": KEY})}, "stored with the job"),
        (Geocode, {"cache": f"redis://:{KEY}@127.0.0.1"}, "GEOSLUICE_REDIS_PASSWORD"),
        (Geocode, {"bundle_size": 0}, "whole number"),
        (Geocode, {"batch_wait": 5}, "timedelta"),
        (Geocode, {"dedupe": True, "no_dedupe": True}, "drop one"),
        (Map, {"dedupe": True}, "needs into="),
    ],
)
def test_options_that_are_refused_at_once(transform, options, words):
    with pytest.raises(GeosluiceError, match=words) as raised:
        transform(**options)
    assert KEY not in str(raised.value)


def test_dedupe_refuses_a_stream_whose_rows_could_miss_their_answers(run):
    with pytest.raises(GeosluiceError, match="fixed or sliding windows"):
        run(streamed(addresses(2), 1, Sessions(5)), Geocode(dedupe=True), STREAMING)


def test_the_example_runs(google, tmp_path):
    rows = addresses(20)
    (tmp_path / "in.ndjson").write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    flags = ["--input=in.ndjson", "--output=out", "--provider=google", f"--base_url={google.url}", f"--fields={FIELDS}"]
    example = ROOT / "engines" / "examples" / "beam_geocode.py"
    subprocess.run([sys.executable, example, *flags, "--dedupe", *ONE_WORKER], cwd=tmp_path, check=True)
    written = [
        by_id(json.loads(line) for path in tmp_path.glob(f"out-{name}-*") for line in path.read_text().splitlines())
        for name in ("rows", "failed")
    ]
    assert_like_cli(Outcome(*written, None, None), cli("geocode", rows, **google.options, fields=FIELDS))


def in_order(rows):
    """Gives one worker the rows in their order, which `Create` alone does not promise."""
    return beam.Create([None]) | beam.FlatMap(lambda _: rows)


@pytest.mark.parametrize("options", [{"address": "street,city,state"}, {}, {"dedupe": True}], ids=str)
def test_a_part_of_the_address_that_only_later_rows_have_is_sent(run, google, options):
    rows = [{"id": n, "street": f"{n} Elm St", "city": "Salem"} for n in range(6)]
    rows[4]["state"] = "OR"
    outcome = run(in_order(rows), Geocode(**google.options, fields="query", bundle_size=2, **options))
    assert outcome.rows == [row | {"geo_query": ", ".join(list(row.values())[1:])} for row in rows]
    assert len(google.queries) == 6


def test_named_columns_are_null_where_absent_and_one_that_no_row_has_is_logged(run, google, module, caplog):
    rows = [{}, {"id": 1, "home": None}, {"id": 2, "home": {"city": "Lyon"}, "Zip": 10001.0}]
    url = google.url + "/?address={home.city} {zip}"
    outcome = run(in_order(rows), Enrich(url=url, select="s=status", fields="status", bundle_size=1))
    assert [row["http_status"] for row in outcome.rows] == ["skipped", "skipped", "ok"]
    assert google.queries == ["Lyon 10001"]
    fn = module("export default async ({ values }) => values;")
    outcome = run(rows[1:2], Map(fn=fn, from_="id,stret", into="seen"))
    assert outcome.rows[0]["seen"] == {"id": 1, "stret": None}
    assert 'No row so far has the column "stret"' in caplog.text


@pytest.mark.parametrize("flags", [ONE_WORKER, RETRYING], ids=["FnApiRunner", "direct runner"])
def test_schema_rows_keep_a_schema_and_can_still_be_read_as_dicts(run, google, flags):
    shops = [Shop(0, None, 5), Shop(1, Home("1 Elm St", "Lyon"), 6), Shop(2, Home("invalid", "Nice"), 7)]
    schemas = []

    def select(rows):
        schemas.append(dict(named_fields_from_element_type(rows.element_type)))
        rows = rows | beam.Reshuffle() | beam.Filter(lambda row: row["id"] == row.id)
        return rows | beam.Select("id", "staff", y="geo_lat") | beam.Map(lambda row: row._asdict())

    source = beam.Create(shops).with_output_types(Shop)
    with pytest.warns(GeosluiceWarning, match='Using address="home.street,home.city"'):
        outcome = run(source, Geocode(**google.options, fields="lat"), flags, then=select)
    assert outcome.rows == [{"id": 0, "staff": 5, "y": None}, {"id": 1, "staff": 6, "y": latitude("1 Elm St, Lyon")}]
    assert [(row.id, row.geo_status) for row in outcome.failed] == [(2, "error")]
    assert list(schemas[0]) == ["id", "home", "staff", "geo_lat"]
    assert "float" in str(schemas[0]["geo_lat"])


def test_a_schema_shows_a_wrong_name_on_the_driver_and_needs_no_key_there():
    shops = beam.Pipeline(runner="FnApiRunner") | beam.Create([Shop(0, None, 5)]).with_output_types(Shop)
    with pytest.raises(GeosluiceError, match=r'no column "home\.town"'):
        shops | Geocode(address="home.town")
    url = "http://127.0.0.1:1/{id}?key={env:ONLY_ON_WORKERS}"
    rows, _ = shops | Enrich(url=url, select="n=n", fields="status")
    assert [name for name, _ in named_fields_from_element_type(rows.element_type)][3:] == ["n", "http_status"]


def test_dataclasses_nested_rows_and_lists_are_read(run, google):
    depots = [
        Depot(0, ["1 Elm St"], beam.Row(home=Home("", "Lyon"))),
        Depot(1, ["2 Elm St", "Floor 3"], {"home": Home("", "Nice")}),
    ]
    options = {**google.options, "fields": "query", "bundle_size": 1}
    outcome = run(in_order(depots), Geocode(address="lines.0,lines.1,owner.home.city", **options))
    assert [row.geo_query for row in outcome.rows] == ["1 Elm St, Lyon", "2 Elm St, Floor 3, Nice"]
    outcome = run(in_order([[7, "3 Elm St", "Pau"]]), Geocode(address="2-3", **options))
    assert outcome.rows == [{"1": 7, "2": "3 Elm St", "3": "Pau", "geo_query": "3 Elm St, Pau"}]


def test_a_cap_with_redis_holds_for_all_workers_and_fails_no_bundle(run, google, redis):
    rows = [{"id": n, "address": f"{n} Elm St"} for n in range(400)]
    outcome = run(rows, Geocode(**google.options, max_lookups=50, cache=redis), TWO_PROCESSES)
    assert (len(google.queries), len(outcome.rows)) == (50, 50)
    assert Counter(row["geo_error"] for row in outcome.failed) == {"not sent: max_lookups=50 is spent": 350}


def test_a_cap_without_redis_is_not_paid_again_by_retries(run, google):
    rows = [{"id": n, "address": f"{n} Elm St"} for n in range(200)]
    with pytest.warns(GeosluiceWarning, match="caps each process"):
        outcome = run(in_order(rows), Geocode(**google.options, max_lookups=50), RETRYING)
    assert (len(google.queries), len(outcome.rows), len(outcome.failed)) == (50, 50, 150)


def test_values_are_sent_as_the_cli_sends_them_from_parquet(run, google, tmp_path):
    # Beam's reader widens a 32-bit float before geosluice sees it.
    query = write_awkward_values(tmp_path / "in.parquet").replace("{narrow}", "")
    options = {"url": google.url + query, "select": "s=status"}
    cli("enrich", tmp_path / "in.parquet", **options)
    run(beam.io.ReadFromParquet(str(tmp_path / "in.parquet")), Enrich(**options))
    assert sorted(google.queries[9:]) == sorted(google.queries[:9])
    assert len(google.queries) == 18


def test_decimals_and_floats_come_through_map_whole(run, module):
    fn = module("export default async ({ values }) => values;")
    row = {"d": Decimal("12345678901234567890.123456789"), "price": Decimal("1.10"), "x": 47.0}
    assert run([row], Map(fn=fn, from_="d", into="same")).rows == [row | {"same": row["d"]}]
    assert repr(run([row], Map(fn=fn)).rows) == repr([row])


@pytest.mark.parametrize("fields", ["all", "-status,-time_ms"])
def test_patterns_and_lists_of_fields_mean_what_they_do_on_the_command_line(run, google, fields):
    rows = [{"id": 0, "ship_street": "1 Elm St", "ship_city": "Lyon"}]
    options = {"address": "ship_*", "fields": fields, **google.options}
    [found] = run(rows, Geocode(**options)).rows
    assert list(found) == list(cli("geocode", rows, **options)[0])
    assert found["geo_formatted"] == "1 ELM ST, LYON"


def test_the_examples_in_the_manual_run(tmp_path, capfd):
    run_examples("beam.md", tmp_path)
    assert "'geo_lat': 45.74846" in capfd.readouterr().out
