import warnings
from collections import Counter
from datetime import date, datetime, timezone
from decimal import Decimal
from fractions import Fraction

import pandas as pd
import polars as pl
import pytest
from support import FIELDS, KEY, SPENT, answer, cli, latitude, run_examples, write_awkward_values

import geosluice
from geosluice import GeosluiceError, GeosluiceWarning


@pytest.fixture(params=[pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"])
def frame_of(request):
    return request.param


def rows_of(frame):
    if isinstance(frame, pl.DataFrame):
        return frame.to_dicts()
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def test_rows_get_the_answers_of_the_cli(frame_of, google):
    special = {0: None, 1: "nowhere", 2: "invalid", 3: 'Zoë\'s "Café"\n東京'}
    rows = [{"id": n, "address": special.get(n % 500, f"{n % 300} Elm St")} for n in range(7000)]
    options = {"fields": FIELDS, **google.options}
    assert rows_of(geosluice.geocode(frame_of(rows), **options)) == cli("geocode", rows, **options)
    points = [{"y": 47.0, "x": 9.5}, {"y": None, "x": None}]
    options |= {"lat": "y", "lng": "x"}
    assert rows_of(geosluice.reverse(frame_of(points), **options)) == cli("reverse", points, **options)


def test_pandas_keeps_its_index_and_its_other_columns_and_gets_typed_ones(google):
    index = pd.MultiIndex.from_tuples([("b", 2), ("a", 1), ("b", 2)], names=["shop", "floor"])
    cells = {"address": pd.Categorical(["1 Elm St", None, "2 Elm St"]), 7: [Fraction(1, 3), object(), None]}
    frame = pd.DataFrame(cells, index)
    before = frame.copy()
    found = geosluice.geocode(frame, fields="status,lat,cached,attempts", **google.options)
    pd.testing.assert_frame_equal(frame, before)
    pd.testing.assert_frame_equal(found.iloc[:, :2], before)
    assert [str(kind) for kind in found.dtypes.iloc[2:]] == ["string", "float64", "boolean", "Int64"]
    assert found.geo_lat.fillna(0).tolist() == [latitude("1 Elm St"), 0, latitude("2 Elm St")]


def test_polars_gets_typed_columns_even_where_all_are_null(google):
    found = geosluice.geocode(pl.DataFrame({"address": ["nowhere"]}), fields="lat,city,attempts", **google.options)
    assert found.dtypes == [pl.String, pl.Float64, pl.String, pl.Int64]


def test_a_frame_without_rows_gets_the_columns(frame_of):
    found = geosluice.geocode(frame_of({"address": []}), fields="status,lat")
    assert (list(found.columns), len(found)) == (["address", "geo_status", "geo_lat"], 0)


def test_the_guess_reads_the_values_and_shows_once_at_the_callers_line(frame_of, google):
    frame = frame_of({"c1": ["1 Elm Street", "2 Oak Road"], "city": ["Lyon", "Nice"], "staff": [4, 12]})
    with pytest.warns(GeosluiceWarning) as shown:
        geosluice.geocode(frame, **google.options)
    assert [(str(warning.message), warning.filename) for warning in shown] == [
        ('Using address="c1,city"; the first query is "1 Elm Street, Lyon"', __file__)
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("error", GeosluiceWarning)
        geosluice.geocode(frame, address=["c1", "city"], **google.options)


def test_returns_types_the_selected_values_and_a_misfit_is_its_rows_error(frame_of, google):
    good = {"n": 7, "sum": "1.255", "day": "2020-01-02", "at": "2020-01-02T04:00:00+01:00", "tags": [{"a": 1}]}
    google.before = lambda query: good | ({"n": "many"} if query == "2" else {})
    options = {"url": google.url + "/?address={id}", "select": {name: name for name in good}, "fields": "status,error"}
    returns = "n long, sum decimal(5, 2), day date, at timestamp, tags array<struct<a: int>>"
    with pytest.warns(GeosluiceWarning, match='some values of "n" do not fit'):
        found = geosluice.enrich(frame_of({"id": [1, 2]}), returns=returns, **options)
    at = datetime(2020, 1, 2, 3, tzinfo=timezone.utc)
    values = {"sum": Decimal("1.26"), "day": date(2020, 1, 2), "at": at, "tags": [{"a": 1}]}
    error = '"n" is "many", which does not fit its type, bigint'
    assert rows_of(found) == [
        {"id": 1, "n": 7, **values, "http_status": "ok", "http_error": None},
        {"id": 2, "n": None, **values, "http_status": "error", "http_error": error},
    ]


@pytest.mark.parametrize(
    "read", [pd.read_parquet, lambda path: pd.read_parquet(path, dtype_backend="pyarrow"), pl.read_parquet]
)
def test_values_are_sent_as_the_cli_sends_them_from_parquet(read, google, tmp_path):
    options = {"url": google.url + write_awkward_values(tmp_path / "in.parquet"), "select": "s=status"}
    cli("enrich", tmp_path / "in.parquet", **options)
    geosluice.enrich(read(tmp_path / "in.parquet"), **options)
    assert sorted(google.queries[9:]) == sorted(google.queries[:9])
    assert len(google.queries) == 18


def test_a_cap_keeps_what_was_paid_for_and_update_goes_on(frame_of, google):
    frame = frame_of({"address": [f"{n} Elm St, Lyon" for n in range(30)]})
    with pytest.warns(GeosluiceWarning, match="max_lookups=10 is spent"):
        found = geosluice.geocode(frame, max_lookups=10, key="given-key", **google.options)
    assert Counter(found["geo_status"]) == {"ok": 10, "error": 20}
    assert google.keys == {"given-key"}
    found = geosluice.geocode(found, update=True, **google.options)
    assert list(found["geo_lat"]) == [latitude(address) for address in frame["address"]]
    assert len(google.queries) == 30


def test_a_stop_raises_with_advice_that_can_be_followed(google):
    google.before = lambda query: SPENT
    with pytest.raises(GeosluiceError, match=r"quota(?s:.*)with cache= it would not") as raised:
        geosluice.geocode(pd.DataFrame({"address": ["1 Elm St"]}), **google.options)
    assert (raised.value.exit_code, KEY in str(raised.value)) == (75, False)


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (pd.Series(["Lyon"]), {}, "no pandas or Polars DataFrame"),
        (pl.LazyFrame({"address": ["Lyon"]}), {}, "collect a lazy frame"),
        (pd.DataFrame(), {}, "no columns"),
        (pd.DataFrame([["Lyon", "Nice"]], columns=["address"] * 2), {}, 'several columns "address"'),
        (pd.DataFrame({"address": ["Lyon"], "geo_lat": [1]}), {}, 'already has a column "geo_lat". Use update='),
        (pd.DataFrame({"id": [1], "address": ["Lyon"]}), {"address": "2"}, "by name and not by number"),
        (pd.DataFrame({"address": ["Lyon"]}), {"returns": {"geo_lat": "flaot"}}, 'no type "flaot"'),
        (pd.DataFrame({"address": ["Lyon"]}), {"returns": "lat float"}, 'names "lat"'),
        (pd.DataFrame({"address": ["Lyon"]}), {"returns": "double"}, "names and types"),
        (pl.DataFrame({"address": ["Lyon"]}), {"returns": "geo_lat decimal(50,2)"}, "1 to 38 digits"),
        (pl.DataFrame({"address": ["Lyon"]}), {"returns": "geo_lat array"}, "one type for its items"),
        (pl.DataFrame({"address": ["Lyon"]}), {"returns": "geo_lat struct"}, "needs its members"),
        (pd.DataFrame({"home": [{"city": "Lyon"}]}), {"address": "home.town"}, 'no column "home.town"'),
        (pd.DataFrame({("address", ""): ["Lyon"], ("geo_lat", "old"): [1]}), {}, 'columns under "geo_lat"'),
    ],
)
def test_mistakes_are_found_before_anything_is_sent(google, frame, options, words):
    with pytest.raises(GeosluiceError, match=words):
        geosluice.geocode(frame, **options, **google.options)
    assert google.queries == []


@pytest.mark.parametrize("address", ["ship_*", "!phone", "ship_*,!phone"])
def test_patterns_choose_the_same_columns_though_only_those_are_sent(google, address):
    frame = pd.DataFrame({"phone": ["555"], "ship_street": ["1 Elm St"], "ship_city": ["Lyon"]})
    found = geosluice.geocode(frame, address=address, fields="query", **google.options)
    assert found.geo_query.tolist() == ["1 Elm St, Lyon"]


def test_the_examples_in_the_manual_run(tmp_path, capfd):
    run_examples("python.md", tmp_path)
    assert capfd.readouterr().out.count(" ok ") == 2


def test_a_nested_path_is_read_beside_unused_columns_and_after_a_sample_of_nulls(frame_of, google):
    options = {"address": "home.lines.0,home.city", "fields": "query", **google.options}
    home = {"lines": ["1 Elm St"], "city": "Lyon"}
    for nulls in (0, 1000):
        frame = frame_of({"id": range(nulls + 1), "home": [None] * nulls + [home]})
        assert rows_of(geosluice.geocode(frame, **options))[-1]["geo_query"] == "1 Elm St, Lyon"
    assert len(geosluice.geocode(frame.head(0), **options)) == 0


def test_half_an_emoji_in_an_answer_loses_no_row(frame_of, google):
    google.before = lambda query: {"name": "Fig \ud83d"}
    found = geosluice.enrich(frame_of({"id": [1]}), url=google.url + "/?address={id}", select={"name": "name"})
    assert list(found["name"]) == ["Fig \ufffd"]


@pytest.mark.skipif(pd.__version__.startswith("1."), reason="pandas 1 itself widens a category to 64 bits")
def test_a_category_of_32_bit_floats_gains_no_digits(google):
    frame = pd.DataFrame({"size": pd.Series([0.1, None], dtype="float32").astype("category")})
    geosluice.enrich(frame, url=google.url + "/?address={size}")
    assert google.queries == ["0.1"]


def test_a_request_that_reads_no_column_answers_every_row(google):
    found = geosluice.enrich(pd.DataFrame({"id": [1, 2]}), url=google.url + "/?address=x", select={"s": "status"})
    assert (list(found.s), google.queries) == (["OK", "OK"], ["x"])


@pytest.mark.parametrize("option", [{"no_partial": True}, {"partial": False}])
def test_a_flag_that_turns_something_off_has_two_spellings(google, option):
    google.before = lambda query: {"status": "OK", "results": [answer(query)["results"][0] | {"partial_match": True}]}
    found = geosluice.geocode(pd.DataFrame({"address": ["1 Elm St, Lyon"]}), **option, **google.options)
    assert list(found.geo_status) == ["imprecise"]
