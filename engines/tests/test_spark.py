import io
import warnings
from collections import Counter
from contextlib import contextmanager, redirect_stdout
from datetime import date, datetime
from decimal import Decimal

import pytest
from pyspark.errors import PythonException
from pyspark.sql import functions as F
from support import (
    FIELDS,
    INDEX,
    KEY,
    REFUSED,
    SPENT,
    children,
    cli,
    kill_children_at,
    latitude,
    run_examples,
    write_awkward_values,
)

from geosluice import GeosluiceError, GeosluiceWarning
from geosluice import spark as gs

SPECIAL_ADDRESSES = {0: None, 1: "nowhere", 2: "invalid", 3: 'Zoë\'s "Café"\n東京'}


def shops(count):
    return [{"id": n, "address": SPECIAL_ADDRESSES.get(n % 500, f"{n % 7000} Elm St")} for n in range(count)]


def frame_of(spark, rows, schema="id long, address string"):
    return spark.createDataFrame(rows, schema)


def plan_of(frame, **options):
    with redirect_stdout(io.StringIO()) as text:
        frame.explain(**options)
    assert "Physical Plan" in text.getvalue()
    return text.getvalue()


@contextmanager
def driver_warnings():
    """Gives a list that holds, afterwards, the warnings that the driver showed."""
    messages = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield messages
    messages += [str(warning.message) for warning in caught if warning.category is GeosluiceWarning]


def is_connect(spark):
    return "connect" in type(spark).__module__


def repeats(spark, count=400, distinct=100):
    """Four partitions, each of which has every address."""
    return spark.range(0, count, 1, 4).withColumn("address", F.format_string("%d Elm St", F.col("id") % distinct))


def rows_of(frame):
    return [row.asDict(recursive=True) for row in frame.collect()]


def test_10000_addresses_get_the_answers_of_the_cli(spark, google):
    rows, options = shops(10_000), {"fields": FIELDS, **google.options}
    assert rows_of(gs.geocode(frame_of(spark, rows), **options)) == cli("geocode", rows, **options)


def test_10000_points_get_the_answers_of_the_cli(spark, google):
    rows = [{"lat": 40 + n % 1000 / 128, "lng": n % 1000 / 64} for n in range(10_000)]
    options = {"fields": FIELDS, **google.options}
    found = gs.reverse(frame_of(spark, rows, "lat double, lng double"), **options)
    assert rows_of(found) == cli("reverse", rows, **options)


def test_10000_enriched_rows_get_the_answers_of_the_cli(spark, google):
    rows = shops(1000) * 10
    select = "y=results[0].geometry.location.lat"
    options = {"url": google.url + "/?address={address}", "select": select, "fields": "status,code"}
    found = gs.enrich(frame_of(spark, rows), returns="y double", **options)
    assert rows_of(found) == cli("enrich", rows, **options)


def test_10000_mapped_rows_get_the_answers_of_the_cli(spark, module):
    fn = module("""export const schema = "id:integer,word:string";
        export default async ({ values }) =>
          values.flatMap(({ id, address }) => address?.split(" ").map((word) => ({ id, word })) ?? []);""")
    rows = shops(10_000)
    assert rows_of(gs.map(frame_of(spark, rows), fn=fn)) == cli("map", rows, fn=fn)


def test_killing_a_child_in_mid_task_loses_and_duplicates_no_row(spark, google):
    # The kill comes late enough that the task has already emitted rows.
    killed = kill_children_at(google, 2500)
    frame = spark.range(0, 4000, 1, 2).withColumn("address", F.format_string("%d Elm St", "id"))
    found = gs.geocode(frame, fields="lat", bundle_size=50, concurrency=8, **google.options).collect()
    assert killed
    assert len(google.queries) > 4000
    assert [(row.id, row.geo_lat) for row in found] == [(n, latitude(f"{n} Elm St")) for n in range(4000)]


@pytest.mark.parametrize("reply", [REFUSED, SPENT], ids=["refused key", "spent quota"])
def test_a_stopped_run_fails_the_job_with_its_message(spark, google, reply):
    google.before = lambda query: reply
    with pytest.raises(PythonException, match=f"geosluice: .*{reply['error_message']}") as raised:
        gs.geocode(frame_of(spark, shops(3000)).coalesce(1), **google.options).collect()
    assert KEY not in str(raised.value)


def test_map_sees_the_partition(spark, module):
    fn = module("export default async (c) => c.values.map(() => c.partitionIndex);")
    frame = gs.map(spark.range(0, 6, 1, 3), fn=fn, into="part", schema="integer")
    assert [row.part for row in frame.collect()] == [0, 0, 1, 1, 2, 2]


def test_select_geocode(spark, google):
    gs.register(spark, "geocode", dedupe=False, **google.options)
    found = spark.sql("SELECT g.status, g.lat FROM (SELECT geocode(a) g FROM VALUES ('1 Elm St'), (NULL) t(a))")
    assert found.collect() == [("ok", latitude("1 Elm St")), ("skipped", None)]
    assert google.queries == ["1 Elm St"]


def test_local_finds_houses_in_an_index(spark):
    frame = frame_of(spark, [{"id": 1, "address": "7 Larch Row, Quillbrook"}])
    assert gs.geocode(frame, provider="local", index=INDEX).first().geo_lng == -72.20916


def test_no_credential_is_on_a_command_line_or_in_the_plan(spark, google, tmp_path):
    (tmp_path / "key").write_text("key-from-a-file")
    seen = {}
    google.before = lambda query: seen.update(children())
    frame = gs.geocode(frame_of(spark, shops(5)[4:]), **google.options)
    frame = gs.geocode(frame, prefix="b_", key_file=tmp_path / "key", **google.options)
    frame = gs.enrich(frame, url=google.url + "/?address={id}&key=url-key", select="s=status")
    frame.collect()
    assert google.keys == {KEY, "key-from-a-file", "url-key"}
    assert len(seen) == 3
    shown = plan_of(frame, extended=True) + " ".join(seen.values())
    assert [key for key in google.keys if key in shown] == []


def test_columns_that_are_not_needed_stay_behind_with_their_types(spark, google):
    schema = "`a.b` decimal(30,2), address string, at timestamp, m map<int,binary>, gap interval day"
    frame = spark.sql("SELECT 1.10, '1 Elm St', now(), map(1, x'00'), interval 2 days").limit(1)
    frame = frame.select(F.struct("*").cast(f"struct<{schema}>").alias("s")).select("s.*").localCheckpoint()
    found = gs.geocode(frame, fields="lat,cached,attempts", **google.options)
    assert found.dtypes == [
        *frame.dtypes,
        ("geo_lat", "double"),
        ("geo_cached", "boolean"),
        ("geo_attempts", "bigint"),
    ]
    assert found.collect() == [(*frame.first(), latitude("1 Elm St"), False, 1)]
    [call] = [line for line in plan_of(found).splitlines() if "EvalPython" in line]
    assert "address" in call
    assert "gap" not in call


def test_a_row_is_paid_once_however_its_columns_are_used(spark, google):
    found = gs.geocode(frame_of(spark, shops(20)[4:]), dedupe=False, **google.options)
    assert len(found.where("geo_status = 'ok' AND geo_lat >= 0").select("geo_lng", "geo_lat").collect()) == 16
    assert len(google.queries) == 16


def test_the_pool_stays_full_across_arrow_batches(spark, google):
    google.latency = 2
    frame = spark.range(0, 40, 1, 1).withColumn("address", F.format_string("%d Elm St", "id"))
    spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "5")
    try:
        gs.geocode(frame, **google.options).collect()
    finally:
        spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "700")
    assert max(google.in_flight) > 5


def test_a_limit_ends_the_child(spark, module):
    fn = module("export default async ({ values }) => values;")
    assert gs.map(spark.range(0, 10**6, 1, 1), fn=fn, returns="id long").take(2) == [(0,), (1,)]


def test_update_asks_only_for_rows_that_are_not_ok(spark, google):
    rows = [("1 Elm St", "ok", 1.5), ("2 Elm St", "error", None)]
    frame = frame_of(spark, rows, "address string, geo_status string, geo_lat double")
    found = gs.geocode(frame, update=True, fields="status", **google.options)
    assert found.collect() == [rows[0], ("2 Elm St", "ok", latitude("2 Elm St"))]
    assert google.queries == ["2 Elm St"]


def test_members_are_found_though_a_partition_has_only_null_structs(spark, google):
    frame = frame_of(spark, [(None,), (("Lyon", "1 Elm St"),)], "home struct<city: string, street: string>")
    frame = gs.geocode(frame, fields="query", **google.options)
    frame = gs.enrich(frame, url=google.url + "/?address={home.city}", select="s=status", fields="status")
    assert [row[1:] for row in frame.collect()] == [(None, None, "skipped"), ("1 Elm St, Lyon", "OK", "ok")]


def test_values_come_through_table_mode_whole(spark, module):
    row = (2**63 - 1, Decimal("12345678901234567890.10"), datetime(2020, 1, 2, 3, 4, 5, 678901), date(2020, 1, 2))
    rows = [(*row, b"\0\xff", [1.5, None], {"a": 1}), (None,) * 7]
    schema = "n long, d decimal(30,2), at timestamp, day date, b binary, list array<double>, m map<string,int>"
    frame = frame_of(spark, rows, schema)
    fn = module("export default async ({ values }) => values;")
    assert gs.map(frame, fn=fn, returns=frame.schema).collect() == rows


def test_the_column_function_in_four_kinds(spark, module):
    def column(body, *inputs, **options):
        fn = module(f"export default async ({{ values }}) => values.map((v) => ({body}));")
        return gs.column("map", *inputs, fn=fn, **options)

    frame = frame_of(spark, [("Fig", 4)], "name string, staff int").coalesce(1)
    found = frame.select(
        column("v * 2", "staff", schema="integer"),
        column("{ size: v.length }", F.upper("name"), schema="size:integer"),
        column("`${v.name}:${v.staff}`", F.struct("name", "staff")),
        column("{ both: [v.name, v.n] }", "name", {"n": F.lit("x")}, returns="both array<string>"),
    )
    assert [kind for _, kind in found.dtypes] == [
        "bigint",
        "struct<size:bigint>",
        "string",
        "struct<both:array<string>>",
    ]
    assert found.collect() == [(8, (3,), "Fig:4", (["Fig", "x"],))]


def test_look_ups_as_columns(spark, google):
    frame = frame_of(spark, [("1 Elm St", "Lyon", 1.5, 2.5)], "street string, city string, lat double, lng double")
    found = frame.withColumns(
        {
            "y": gs.column("geocode", F.struct("street", "city"), fields="lat", **google.options),
            "at": gs.column("reverse", "lat", "lng", fields="formatted,lat", **google.options),
        }
    )
    at = {"formatted": "1.5,2.5", "lat": latitude("1.5,2.5")}
    assert rows_of(found.select("y", "at")) == [{"y": latitude("1 Elm St, Lyon"), "at": at}]


def test_a_sql_function_with_arguments_of_its_own(spark, module):
    fn = module("export default async ({ values }) => values.map(({ a, b }) => a.repeat(b));")
    gs.register(spark, "map", name="again", takes="a string, b int", fn=fn)
    assert spark.sql("SELECT again('ab', 2)").collect() == [("abab",)]


def test_mistakes_are_found_on_the_driver(spark, module):
    frame = frame_of(spark, [])
    for options, words in [
        ({"address": "adress"}, 'no column "adress"'),
        ({"address": "2"}, "by name and not by number"),
        ({"returns": "lat float"}, 'returns= names "lat"'),
        ({"key": KEY}, "key_file="),
        ({"provider": "google", "base_url": "http://127.0.0.1:1", "param": {"key": KEY}}, "seems to hold a secret"),
    ]:
        with pytest.raises(GeosluiceError, match=words):
            gs.geocode(frame, **options)
    with pytest.raises(GeosluiceError, match="export a schema"):
        gs.map(frame, fn=module("export default async () => [];"))


def test_a_sql_function_gives_typed_values_and_spells_its_arguments_as_the_cli_does(spark, google, module):
    url = google.url + "/?address={zip}|{n}|{at}"
    select = {"y": "results[0].geometry.location.lat", "s": "status"}
    takes = "zip double, n long, at timestamp"
    gs.register(spark, "enrich", takes=takes, url=url, select=select, fields="status", returns="y double, s long")
    rows = "(10001D, 7L, timestamp'2020-01-02 03:04:05Z'), (NULL, NULL, NULL)"
    found = spark.sql(f"SELECT enrich(a, b, c) e FROM VALUES {rows} t(a, b, c)").coalesce(1).collect()
    query = "10001|7|2020-01-02T03:04:05Z"
    assert [tuple(row.e) for row in found] == [(latitude(query), None, "error"), (None, None, "skipped")]
    fn = module("export default async ({ values }) => values.map((v) => ({ sizes: [v.length], day: '2020-01-02' }));")
    gs.register(spark, "map", name="sizes", fn=fn, returns="sizes array<int>, day date")
    assert tuple(spark.sql("SELECT sizes('abc')").first()[0]) == ([3], date(2020, 1, 2))


def test_all_named_inputs_are_the_address(spark, google):
    frame = frame_of(spark, [("1 Elm St", "Lyon", "FR", "7")], "ship_to string, city string, cc string, number string")
    options = {"fields": "query", **google.options}
    gs.register(spark, "geocode", name="place", takes="ship_to string, city string", **options)
    found = frame.coalesce(1).select(
        gs.column("geocode", "ship_to", "city", **options),
        gs.column("geocode", "ship_to", "city", "cc", country="{cc}", **options),
        gs.column("geocode", "city", "number", {"street": F.lit("Oak Rd")}, **options),
        F.expr("place(ship_to, city)"),
    )
    assert found.collect() == [("1 Elm St, Lyon", "1 Elm St, Lyon", "7 Oak Rd, Lyon", "1 Elm St, Lyon")]
    with pytest.warns(GeosluiceWarning, match='The input "cc" is not used'):
        gs.column("enrich", "city", "cc", url=google.url + "/?address={city}", select="s=status")


def test_the_guess_is_the_clis_holds_in_every_partition_and_shows_once(spark, google):
    # Only the values tell what `c1` holds, and the second partition has none of them.
    rows = [{"c1": f"{n} Elm Street", "city": "Lyon", "country": "France"} for n in range(1, 5)]
    rows += [{"c1": None, "city": city, "country": "France"} for city in ("Nice", "Metz", "Pau", None)]
    options = {"fields": "query,status", **google.options}
    with driver_warnings() as shown:
        found = rows_of(gs.geocode(frame_of(spark, rows, "c1 string, city string, country string"), **options))
    assert found == cli("geocode", rows, **options)
    assert found[-1]["geo_status"] == "skipped"
    assert shown == ['Using address="c1,city,country"; the first query is "1 Elm Street, Lyon, France"']


def test_a_guess_pays_for_no_row_of_an_earlier_job(spark, google):
    first = gs.geocode(repeats(spark), fields="formatted", **google.options)
    with pytest.warns(GeosluiceWarning, match='Using address="address"'):
        gs.geocode(first, prefix="again_", **google.options)
    assert google.queries == []


def test_the_commands_warnings_show_once_on_the_driver(spark, google):
    with driver_warnings() as shown:
        gs.geocode(repeats(spark, 8), **google.options).collect()
    assert len([message for message in shown if "seem to name no town" in message]) == 1


@pytest.mark.parametrize("option", ["cache", "shared_rate"])
def test_a_cap_holds_for_the_whole_job_with_redis(spark, google, redis, option):
    with driver_warnings() as shown:
        found = gs.geocode(repeats(spark, 400, 400), max_lookups=50, **{option: redis}, **google.options).collect()
    assert len(google.queries) == 50
    assert [row.id for row in found] == list(range(400))
    assert Counter((row.geo_status, row.geo_error) for row in found) == {
        ("ok", None): 50,
        ("error", "not sent: max_lookups=50 is spent"): 350,
    }
    assert len([message for message in shown if "max_lookups" in message]) == (0 if is_connect(spark) else 1)


def test_a_cap_with_redis_outlasts_a_killed_task(spark, google, redis):
    killed = kill_children_at(google, 20)
    frame = repeats(spark, 400, 400).coalesce(1)
    found = gs.geocode(frame, address="address", max_lookups=50, shared_rate=redis, **google.options).collect()
    assert killed
    assert len(google.queries) <= 50
    assert len(found) == 400


def test_a_cap_without_redis_fails_no_task_and_is_said_to_be_for_each(spark, google):
    with pytest.warns(GeosluiceWarning, match="caps each process"):
        found = gs.geocode(repeats(spark, 400, 400).coalesce(1), max_lookups=50, **google.options)
    assert Counter(row.geo_status for row in found.collect()) == {"ok": 50, "error": 350}
    assert len(google.queries) == 50


def test_a_cap_holds_for_the_requests_of_a_function(spark, google, redis, module):
    fn = module("""export default async ({ values, http, params }) =>
        Promise.all(values.map(async (id) => (await http(`${params.url}/?address=${id}`)).status));""")
    options = {"fn": fn, "param": {"url": google.url}, "batch_size": 1, "max_lookups": 5, "shared_rate": redis}
    found = gs.map(spark.range(0, 20, 1, 2), from_="id", into="code", error_column="code_error", **options).collect()
    assert len(google.queries) == 5
    assert Counter((row.code, "max_lookups=5 is spent" in (row.code_error or "")) for row in found) == {
        ("200", False): 5,
        (None, True): 15,
    }
    found = spark.range(0, 20, 1, 1).select(gs.column("map", "id", **options)).collect()
    assert Counter(row[0] for row in found) == {"200": 5, None: 15}


def test_dedupe_pays_once_for_equal_queries_in_any_partition(spark, google):
    # Each partition writes its addresses in another way.
    spelling = "element_at(array(address, upper(address), concat(' ', address), lower(address)), int(id / 100) + 1)"
    frame = repeats(spark).withColumn("address", F.expr(spelling))
    found = gs.geocode(frame, dedupe=True, fields="formatted", **google.options)
    rows = found.withColumn("part", F.spark_partition_id()).collect()
    assert len({row.part for row in rows}) == 4
    assert sorted((row.id, row.geo_formatted) for row in rows) == [(n, f"{n % 100} ELM ST") for n in range(400)]
    assert len(google.queries) == 100


def test_dedupe_goes_by_the_members_that_make_the_query(spark, google):
    frame = repeats(spark, 40, 10).select(F.struct("id", "address").alias("home"))
    assert len(gs.geocode(frame, address="home.address", dedupe=True, **google.options).collect()) == 40
    assert len(google.queries) == 10


def test_a_path_leads_into_arrays_and_maps(spark, google):
    rows = [(n, ["1 Elm St", f"note {n}"], {"city": "Lyon", "note": str(n)}) for n in range(8)] + [(8, [], None)]
    frame = frame_of(spark, rows, "id long, lines array<string>, tags map<string, string>")
    with pytest.warns(GeosluiceWarning, match=r'cannot confirm "tags\.city"'):
        found = gs.geocode(frame, address="lines.0,tags.city", dedupe=True, fields="status", **google.options)
    assert Counter(row.geo_status for row in found.collect()) == {"ok": 8, "skipped": 1}
    assert google.queries == ["1 Elm St, Lyon"]
    with pytest.raises(GeosluiceError, match=r'no column "lines\.city"'):
        gs.geocode(frame, address="lines.city", **google.options)


def test_dedupe_calls_a_function_once_for_equal_values(spark, google, module):
    fn = module("""export default async ({ values, http, params }) =>
        Promise.all(values.map(async (text) => (await http(`${params.url}/?address=${text}`), text.toUpperCase())));""")
    found = gs.map(repeats(spark, 8000), fn=fn, from_="address", into="loud", param={"url": google.url}, dedupe=True)
    assert sorted((row.id, row.loud) for row in found.collect()) == [(n, f"{n % 100} ELM ST") for n in range(8000)]
    assert len(google.queries) == 100


def test_a_selected_value_that_does_not_fit_is_its_rows_error(spark, google):
    google.before = lambda query: {"n": {"0": 7, "1": "many", "2": 2**40, "3": "8"}[query]}
    found = gs.enrich(spark.range(0, 4, 1, 1), url=google.url + "/?address={id}", select="n=n", returns="n int")
    assert [(row.n, row.http_status, row.http_error) for row in found.collect()] == [
        (7, "ok", None),
        (None, "error", '"n" is "many", which does not fit its type, int'),
        (None, "error", '"n" is 1099511627776, which does not fit its type, int'),
        (8, "ok", None),
    ]
    assert len(google.queries) == 4


def test_a_yielded_value_that_does_not_fit_is_its_rows_error(spark, module):
    frame = spark.range(0, 2, 1, 1)
    fn = module('export default async ({ values }) => values.map(({ id }) => (id ? "many" : 7));')
    with driver_warnings() as shown:
        assert rows_of(gs.map(frame, fn=fn, into="n", returns="long")) == [{"id": 0, "n": 7}, {"id": 1, "n": None}]
    assert len([message for message in shown if "not fit" in message]) == 1
    assert rows_of(gs.map(frame, fn=fn, into="n", returns="long", error_column="n_error")) == [
        {"id": 0, "n": 7, "n_error": None},
        {"id": 1, "n": None, "n_error": '"n" is "many", which does not fit its type, bigint'},
    ]
    fn = module('export default async ({ values }) => values.map(({ id }) => ({ id, n: id ? "many" : 7 }));')
    found = gs.map(frame, fn=fn, returns="id long, n long", error_column="why").collect()
    assert [(row.n, bool(row.why)) for row in found] == [(7, False), (None, True)]
    with driver_warnings() as shown:
        assert gs.map(frame, fn=fn, returns="id long, n long").collect() == [(0, 7), (1, None)]
    assert len([message for message in shown if "not fit" in message]) == 1


def test_a_second_map_keeps_the_reasons_of_the_first(spark, module):
    fn = module('export default async ({ values }) => values.map((n) => (n === 1 ? "many" : n));')
    options = {"fn": fn, "from_": "id", "into": "id", "returns": "long", "error_column": "id_error"}
    found = gs.map(gs.map(spark.range(0, 2, 1, 1), **options), **options).collect()
    assert [(row.id, bool(row.id_error)) for row in found] == [(0, False), (None, True)]


def test_a_failed_chunk_shows_in_the_result_or_fails_the_job(spark, module):
    fn = module("""export default async ({ values }) => values.map((id) => {
        if (id === 2) throw new Error("no good");
        return id || null;
    });""")
    frame, options = spark.range(0, 4, 1, 1), {"fn": fn, "batch_size": 2, "retries": 0, "schema": "integer"}
    found = gs.map(frame, from_="id", into="n", error_column="why", **options).collect()
    assert [(row.n, row.why and "no good" in row.why) for row in found] == [
        (None, None),
        (1, None),
        *[(None, True)] * 2,
    ]
    found = frame.select(gs.column("map", "id", error_column="why", **options)).collect()
    assert [(row[0].result, bool(row[0].why)) for row in found] == [(None, False), (1, False), *[(None, True)] * 2]
    with pytest.raises(PythonException, match=r"no good(?s:.*)error_column="):
        gs.map(frame, from_="id", into="n", **options).collect()


def test_values_are_sent_as_the_cli_sends_them_from_parquet(spark, google, tmp_path):
    options = {"url": google.url + write_awkward_values(tmp_path / "in.parquet"), "select": "s=status"}
    cli("enrich", tmp_path / "in.parquet", **options)
    expected = sorted(google.queries)
    assert len(expected) == 9
    google.queries.clear()
    frame = spark.read.parquet(str(tmp_path / "in.parquet"))
    gs.enrich(frame, **options).withColumn("again", gs.column("enrich", *frame.columns, **options)).collect()
    assert sorted(google.queries) == sorted(expected * 2)


def test_long_decimals_and_doubles_come_through_column_mode_whole(spark, module):
    row = (Decimal("12345678901234567890.123456789012345678"), 1.5e300)
    frame = frame_of(spark, [row], "d decimal(38,18), x double").coalesce(1)
    fn = module("export default async ({ values }) => values.map(({ d, x }) => ({ d, x: x * 2 }));")
    found = gs.map(frame, fn=fn, into="same", returns="d decimal(38,18), x double")
    assert tuple(found.first().same) == (row[0], 3e300)


def test_a_column_that_differs_in_case_alone_is_not_overwritten(spark, google, module):
    frame = frame_of(spark, [("1 Elm St", "ok"), ("2 Elm St", "error")], "address string, GEO_STATUS string")
    options = {"address": "address", "fields": "status", **google.options}
    with pytest.raises(GeosluiceError, match='"GEO_STATUS", which Spark takes for "geo_status"'):
        gs.geocode(frame, **options)
    with pytest.raises(GeosluiceError, match='"address", which Spark takes for "Address"'):
        gs.map(frame, fn=module("export default async () => [];"), into="Address")
    assert gs.geocode(frame, update=True, **options).collect() == [("1 Elm St", "ok"), ("2 Elm St", "ok")]
    assert google.queries == ["2 Elm St"]


def test_selected_values_and_later_fields_come_typed(spark, google):
    frame = frame_of(spark, [(1.5, 2.5)], "lat double, lng double").coalesce(1)
    options = {"select": {"y": "geometry.location.lat"}, "returns": "y double", **google.options}
    [expected] = cli("reverse", [{"lat": 1.5, "lng": 2.5}], fields="distance_m", **google.options)
    found = gs.reverse(frame, fields="distance_m", **options)
    found = found.withColumn("at", gs.column("reverse", "lat", "lng", fields="state_code", **options))
    y = latitude("1.5,2.5")
    assert rows_of(found) == [expected | {"y": y, "at": {"y": y, "state_code": None}}]
    assert expected["geo_distance_m"] > 0


def test_the_examples_in_the_manual_run(spark, tmp_path, capfd):
    run_examples("spark.md", tmp_path, spark=spark)
    shown = capfd.readouterr().out
    assert [shown.count(text) for text in ("45.74846", "Fig of Lyon", "{FIG, false}")] == [4, 2, 1]
