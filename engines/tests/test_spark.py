from datetime import date, datetime
from decimal import Decimal

import pytest
from pyspark.errors import PythonException
from pyspark.sql import functions as F
from support import FIELDS, INDEX, KEY, REFUSED, SPENT, answer, children, cli, kill_children_at, spark_session

from geosluice import GeosluiceError
from geosluice import spark as gs

# The second number lets a failed task run again, as it does on a cluster.
LOCAL, CLUSTER = "local[2,2]", "local-cluster[2,1,1024]"
SPECIAL_ADDRESSES = {0: None, 1: "nowhere", 2: "invalid", 3: 'Zoë\'s "Café"\n東京'}


def session(master):
    spark = spark_session(master, **{"spark.sql.execution.arrow.maxRecordsPerBatch": "700"})
    yield spark
    spark.stop()


def shops(count):
    return [{"id": n, "address": SPECIAL_ADDRESSES.get(n % 500, f"{n % 7000} Elm St")} for n in range(count)]


def frame_of(spark, rows, schema="id long, address string"):
    return spark.createDataFrame(rows, schema)


def rows_of(frame):
    return [row.asDict(recursive=True) for row in frame.collect()]


def latitude(address):
    return answer(address)["results"][0]["geometry"]["location"]["lat"]


class OnEachMaster:
    def test_10000_addresses_get_the_answers_of_the_cli(self, spark, google):
        rows, options = shops(10_000), {"fields": FIELDS, **google.options}
        assert rows_of(gs.geocode(frame_of(spark, rows), **options)) == cli("geocode", rows, **options)

    def test_10000_points_get_the_answers_of_the_cli(self, spark, google):
        rows = [{"lat": 40 + n % 1000 / 128, "lng": n % 1000 / 64} for n in range(10_000)]
        options = {"fields": FIELDS, **google.options}
        found = gs.reverse(frame_of(spark, rows, "lat double, lng double"), **options)
        assert rows_of(found) == cli("reverse", rows, **options)

    def test_10000_enriched_rows_get_the_answers_of_the_cli(self, spark, google):
        rows = shops(1000) * 10
        select = "y=results[0].geometry.location.lat"
        options = {"url": google.url + "/?address={address}", "select": select, "fields": "status,code"}
        found = gs.enrich(frame_of(spark, rows), returns="y double", **options)
        assert rows_of(found) == cli("enrich", rows, **options)

    def test_10000_mapped_rows_get_the_answers_of_the_cli(self, spark, module):
        fn = module("""export const schema = "id:integer,word:string";
            export default async ({ values }) =>
              values.flatMap(({ id, address }) => address?.split(" ").map((word) => ({ id, word })) ?? []);""")
        rows = shops(10_000)
        assert rows_of(gs.map(frame_of(spark, rows), fn=fn)) == cli("map", rows, fn=fn)

    def test_killing_a_child_in_mid_task_loses_and_duplicates_no_row(self, spark, google):
        # The kill comes late enough that the task has already emitted rows.
        killed = kill_children_at(google, 2500)
        frame = spark.range(0, 4000, 1, 2).withColumn("address", F.format_string("%d Elm St", "id"))
        found = gs.geocode(frame, fields="lat", bundle_size=50, concurrency=8, **google.options).collect()
        assert killed
        assert len(google.queries) > 4000
        assert [(row.id, row.geo_lat) for row in found] == [(n, latitude(f"{n} Elm St")) for n in range(4000)]

    @pytest.mark.parametrize("reply", [REFUSED, SPENT], ids=["refused key", "spent quota"])
    def test_a_stopped_run_fails_the_job_with_its_message(self, spark, google, reply):
        google.before = lambda query: reply
        with pytest.raises(PythonException, match=f"geosluice: .*{reply['error_message']}") as raised:
            gs.geocode(frame_of(spark, shops(3000)), **google.options).collect()
        assert KEY not in str(raised.value)

    def test_map_sees_the_partition(self, spark, module):
        fn = module("export default async (c) => c.values.map(() => c.partitionIndex);")
        frame = gs.map(spark.range(0, 6, 1, 3), fn=fn, into="part", schema="integer")
        assert [row.part for row in frame.collect()] == [0, 0, 1, 1, 2, 2]

    def test_select_geocode(self, spark, google):
        gs.register(spark, "geocode", dedupe=False, **google.options)
        found = spark.sql("SELECT g.status, g.lat FROM (SELECT geocode(a) g FROM VALUES ('1 Elm St'), (NULL) t(a))")
        assert found.collect() == [("ok", latitude("1 Elm St")), ("skipped", None)]
        assert google.queries == ["1 Elm St"]


class TestCluster(OnEachMaster):
    @pytest.fixture(scope="class")
    @classmethod
    def spark(cls):
        yield from session(CLUSTER)


class TestLocal(OnEachMaster):
    @pytest.fixture(scope="class")
    @classmethod
    def spark(cls):
        yield from session(LOCAL)

    def test_local_finds_houses_in_an_index(self, spark):
        frame = frame_of(spark, [{"id": 1, "address": "7 Larch Row, Quillbrook"}])
        assert gs.geocode(frame, provider="local", index=INDEX).first().geo_lng == -72.20916

    def test_no_credential_is_on_a_command_line_or_in_the_plan(self, spark, google, tmp_path):
        (tmp_path / "key").write_text("key-from-a-file")
        seen = {}
        google.before = lambda query: seen.update(children())
        frame = gs.geocode(frame_of(spark, shops(5)[4:]), **google.options)
        frame = gs.geocode(frame, prefix="b_", key_file=tmp_path / "key", **google.options)
        frame = gs.enrich(frame, url=google.url + "/?address={id}&key=url-key", select="s=status")
        frame.collect()
        assert google.keys == {KEY, "key-from-a-file", "url-key"}
        assert len(seen) == 3
        shown = frame._jdf.queryExecution().toString() + " ".join(seen.values())
        assert [key for key in google.keys if key in shown] == []

    def test_columns_that_are_not_needed_stay_behind_with_their_types(self, spark, google):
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
        [call] = [line for line in str(found._jdf.queryExecution().executedPlan()).splitlines() if "EvalPython" in line]
        assert "address" in call
        assert "gap" not in call

    def test_a_row_is_paid_once_however_its_columns_are_used(self, spark, google):
        found = gs.geocode(frame_of(spark, shops(20)[4:]), dedupe=False, **google.options)
        assert len(found.where("geo_status = 'ok' AND geo_lat >= 0").select("geo_lng", "geo_lat").collect()) == 16
        assert len(google.queries) == 16

    def test_the_pool_stays_full_across_arrow_batches(self, spark, google):
        google.latency = 2
        frame = spark.range(0, 40, 1, 1).withColumn("address", F.format_string("%d Elm St", "id"))
        spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "5")
        try:
            gs.geocode(frame, **google.options).collect()
        finally:
            spark.conf.set("spark.sql.execution.arrow.maxRecordsPerBatch", "700")
        assert max(google.in_flight) > 5

    def test_a_limit_ends_the_child(self, spark, module):
        fn = module("export default async ({ values }) => values;")
        assert gs.map(spark.range(0, 10**6, 1, 1), fn=fn, returns="id long").take(2) == [(0,), (1,)]

    def test_update_asks_only_for_rows_that_are_not_ok(self, spark, google):
        rows = [("1 Elm St", "ok", 1.5), ("2 Elm St", "error", None)]
        frame = frame_of(spark, rows, "address string, geo_status string, geo_lat double")
        found = gs.geocode(frame, update=True, fields="status", **google.options)
        assert found.collect() == [rows[0], ("2 Elm St", "ok", latitude("2 Elm St"))]
        assert google.queries == ["2 Elm St"]

    def test_members_are_found_though_a_partition_has_only_null_structs(self, spark, google):
        frame = frame_of(spark, [(None,), (("Lyon", "1 Elm St"),)], "home struct<city: string, street: string>")
        frame = gs.geocode(frame, fields="query", **google.options)
        frame = gs.enrich(frame, url=google.url + "/?address={home.city}", select="s=status", fields="status")
        assert [row[1:] for row in frame.collect()] == [(None, None, "skipped"), ("1 Elm St, Lyon", "OK", "ok")]

    def test_values_come_through_table_mode_whole(self, spark, module):
        row = (2**63 - 1, Decimal("12345678901234567890.10"), datetime(2020, 1, 2, 3, 4, 5, 678901), date(2020, 1, 2))
        rows = [(*row, b"\0\xff", [1.5, None], {"a": 1}), (None,) * 7]
        schema = "n long, d decimal(30,2), at timestamp, day date, b binary, list array<double>, m map<string,int>"
        frame = frame_of(spark, rows, schema)
        fn = module("export default async ({ values }) => values;")
        assert gs.map(frame, fn=fn, returns=frame.schema).collect() == rows

    def test_the_column_function_in_four_kinds(self, spark, module):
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

    def test_look_ups_as_columns(self, spark, google):
        frame = frame_of(spark, [("1 Elm St", "Lyon", 1.5, 2.5)], "street string, city string, lat double, lng double")
        found = frame.withColumns(
            {
                "y": gs.column("geocode", F.struct("street", "city"), fields="lat", **google.options),
                "at": gs.column("reverse", "lat", "lng", fields="formatted,lat", **google.options),
            }
        )
        at = {"formatted": "1.5,2.5", "lat": latitude("1.5,2.5")}
        assert rows_of(found.select("y", "at")) == [{"y": latitude("1 Elm St, Lyon"), "at": at}]

    def test_a_sql_function_with_arguments_of_its_own(self, spark, module):
        fn = module("export default async ({ values }) => values.map(({ a, b }) => a.repeat(b));")
        gs.register(spark, "map", name="again", takes="a string, b int", fn=fn)
        assert spark.sql("SELECT again('ab', 2)").collect() == [("abab",)]

    def test_a_value_of_another_type_than_declared_is_not_dropped(self, spark, module):
        fn = module('export default async ({ values }) => values.map(() => "many");')
        with pytest.raises(Exception, match="MALFORMED_RECORD"):
            gs.map(spark.range(0, 1, 1, 1), fn=fn, into="n", returns="long").collect()

    def test_mistakes_are_found_on_the_driver(self, spark, module):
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
