"""What needs no engine: types, secrets and the wording of messages."""

import json
from datetime import date, datetime, timezone
from decimal import Decimal

import pytest
from support import KEY

from geosluice import GeosluiceError, Job, describe
from geosluice.conform import conform
from geosluice.datatypes import DataType, parse_type
from geosluice.messages import reword
from geosluice.ndjson import Number
from geosluice.plan import plan_job
from geosluice.secrets import refuse_secrets


def conformed(text, kind):
    return conform(json.loads(text, parse_float=Number), parse_type(kind))


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("3.0", "int", 3),
        ('"-12"', "long", -12),
        ('""', "double", None),
        ('"47.10"', "double", 47.1),
        ("1.10", "string", "1.10"),
        ('{"a":[1.10,true]}', "string", '{"a":[1.10,true]}'),
        ('"true"', "boolean", True),
        ("99.994", "decimal(4,2)", Decimal("99.99")),
        ('"2020-1-2"', "date", date(2020, 1, 2)),
        ('"2020-01-02 03:04:05.1-0130"', "timestamp", datetime(2020, 1, 2, 4, 34, 5, 100_000, timezone.utc)),
        ("60", "timestamp", datetime(1970, 1, 1, 0, 1, tzinfo=timezone.utc)),
        ('{"a":[1],"c":2}', "struct<a:array<int>,b:int>", {"a": [1], "b": None}),
    ],
)
def test_values_that_fit(text, kind, value):
    assert repr(conformed(text, kind)) == repr(value)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("3.5", "int"),
        ("128", "tinyint"),
        ("9223372036854775808", "long"),
        ("1e999999999", "long"),
        ("true", "long"),
        ("1e999", "double"),
        ("1e39", "float"),
        ('"1_000"', "double"),
        ("1", "boolean"),
        ("99.995", "decimal(4,2)"),
        ('"2020-02-30"', "date"),
        ('"2020-01-02T03:04:05Z"', "timestamp_ntz"),
        ('"not base64"', "binary"),
        ("[1]", "struct<a:int>"),
        ('{"a":["x"]}', "map<string,array<int>>"),
    ],
)
def test_values_that_do_not_fit(text, kind):
    with pytest.raises(ValueError):
        conformed(text, kind)


def test_types_are_read_as_spark_prints_them():
    parsed = parse_type("struct<a.b: c:decimal(30,2),zip code:interval day to second,x,y:array<struct<>>,end:int>")
    assert [(name, member.kind) for name, member in parsed.members] == [
        ("a.b: c", "decimal"),
        ("zip code", "interval"),
        ("x,y", "array"),
        ("end", "int"),
    ]
    assert parsed.members[0][1] == DataType("decimal", (), 30, 2)


@pytest.mark.parametrize(
    "options",
    [
        {"param": {"join_key": "customer_identifier"}},
        {"param": {"sort_key": "5f1c9a7e-3b5f-1c9a", "pageToken": "CAoQAhgBIAEoAQ"}},
        {"param": {"settings": {"match_key": "billing.postalCode"}}},
        {"url": "http://127.0.0.1/?turkey=bourbon_red_heritage&api_key={env:KEY}"},
        {"header": {"Idempotency-Key": "5f1c9a7e-3b5f-1c9a"}},
    ],
)
def test_a_key_that_names_data_is_no_secret(options):
    assert refuse_secrets(Job.of("enrich", **options)) is None


@pytest.mark.parametrize(
    "options",
    [
        {"param": {"google_key": KEY}},
        {"param": {"api_key": "correct_horse_battery"}},
        {"param": {"login": {"password": "correct_horse_battery"}}},
        {"param": f"join_key=customer_id;token={KEY}"},
        {"header": {"X-Acme-Key": "AIzaSyBdVlcTICSwYKrZ"}},
        {"body": {"token": KEY}},
    ],
)
def test_a_secret_is_refused_under_any_such_name(options):
    with pytest.raises(GeosluiceError, match="seems to hold a secret"):
        refuse_secrets(Job.of("enrich", **options))


def test_messages_name_keywords_and_no_flag_that_is_refused():
    with pytest.raises(GeosluiceError) as raised:
        describe(Job.of("geocode"), {"a": "one thing", "b --c": "another"})
    assert '"a", "b --c". Name all that are a part of it, as in address="a,b --c"\n' in str(raised.value)
    advice = "Nothing was saved, so a rerun pays again; with -o FILE it would not."
    assert reword(advice, "map") == "Nothing was saved, so a rerun pays again."
    assert reword("set K, or give --key-file or --key", "geocode") == "set K, or give key_file="


def test_a_command_of_the_first_release_is_refused_since_it_would_ignore_the_jobs_cap(tmp_path):
    old = tmp_path / "geosluice"
    old.write_text("""#!/bin/sh\necho '{"uses":[],"open":false,"columns":[]}'\n""")
    old.chmod(0o755)
    with pytest.raises(GeosluiceError, match="another release"):
        plan_job(Job.of("geocode", executable=old), [b"{}"])
