import json
import os
import pickle
import signal
import subprocess
import sys
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from support import KEY, REFUSED, SPENT, children, eventually

from geosluice import Child, GeosluiceError, Job, describe
from geosluice.ndjson import encode

ECHO = "export default async ({ values }) => values;"


def test_keywords_become_options():
    job = Job.of("map", from_=("a", "b"), fn=Path("f.mjs"), give_up_after=timedelta(seconds=2), into=None)
    assert job.options == {"from": ["a", "b"], "fn": "f.mjs", "give-up-after": "2000ms"}
    assert not job.one_for_each


@pytest.mark.parametrize(("name", "words"), [("key", "key_file="), ("unordered", "engine"), ("shard", "adapter")])
def test_options_that_would_leak_a_key_or_misplace_rows_are_refused(name, words):
    with pytest.raises(GeosluiceError, match=words) as raised:
        Job.of("geocode", **{name: KEY})
    assert KEY not in str(raised.value)


def test_a_wrong_option_gets_geosluices_message_which_survives_pickling():
    with pytest.raises(GeosluiceError) as raised:
        describe(Job.of("geocode", feilds="lat"), {"address": None})
    error = pickle.loads(pickle.dumps(raised.value))
    assert str(error).startswith('geosluice: geocode has no option "feilds"; did you mean "fields"?')
    assert error.exit_code == 2


def test_the_executable_option_wins_and_a_missing_one_is_explained():
    with pytest.raises(GeosluiceError, match=r"cannot run /no/such.*GEOSLUICE_BIN"):
        Child(Job.of("geocode", executable="/no/such"))


def test_describing_sends_nothing(google):
    description = describe(Job.of("geocode", fields="lat", **google.options), {"id": None, "address": "1 Elm St"})
    assert description.uses == ("address",)
    assert [(column.name, column.type) for column in description.columns][1:] == [
        ("address", None),
        ("geo_lat", "number"),
    ]
    assert google.queries == []


def test_values_that_json_lacks_are_converted():
    row = {"a": [float("nan")], "b": date(2020, 1, 2), "c": Decimal("1.10"), "d": b"\0"}
    assert encode(row) == b'{"a":[null],"b":"2020-01-02","c":"1.10","d":"AA=="}'


def test_one_process_serves_many_exchanges_and_error_rows_are_no_failure(google):
    with Child(Job.of("geocode", **google.options)) as child:
        for address, status in [("1 Elm St", "ok"), ("invalid", "error"), ("1 Elm St", "ok")]:
            assert [row["geo_status"] for row in child.exchange([{"address": address}])] == [status]
        assert child.close() == []
    assert google.queries == ["1 Elm St", "invalid"]
    assert children() == {}


def test_far_more_than_the_pipes_and_the_read_ahead_hold_goes_through_in_one_send(module):
    rows = [{"id": index, "text": "é\u2028\n" * 100} for index in range(20_000)]
    with Child(Job.of("map", fn=module(ECHO), bundle_size=100, concurrency=2)) as child:
        assert child.exchange(rows) == rows


def test_table_mode_knows_where_its_output_ends(module):
    fn = module("export default async ({ values }) => values.flatMap((row) => Array(row.n).fill(row));")
    with Child(Job.of("map", fn=fn)) as child:
        for count in (0, 3, 0, 1):
            assert child.exchange([{"n": count}]) == [{"n": count}] * count


def test_a_failed_chunk_fails_table_mode(module):
    fn = module('export default async () => { throw new Error("no luck"); };')
    with pytest.raises(GeosluiceError, match="no luck"):
        list(Child(Job.of("map", fn=fn, retries=0)).stream([[b'{"n":1}']]))


@pytest.mark.parametrize(("reply", "code"), [(REFUSED, 3), (SPENT, 75)])
def test_a_stopped_run_gives_its_message_and_exit_code(google, reply, code):
    google.before = lambda query: reply
    with pytest.raises(GeosluiceError, match=reply["error_message"]) as raised:
        Child(Job.of("geocode", **google.options)).exchange({"address": f"{n} Elm St"} for n in range(50_000))
    assert raised.value.exit_code == code
    assert children() == {}


def test_a_killed_child_is_an_error(google):
    child = Child(Job.of("geocode", **google.options))
    google.before = lambda query: os.kill(child.pid, signal.SIGKILL)
    with pytest.raises(GeosluiceError, match="killed by signal 9"):
        child.exchange([{"address": "1 Elm St"}])


def test_leaving_a_stream_early_runs_teardown(module, tmp_path):
    fn = module(f"""import {{ writeFileSync }} from "node:fs";
        export const teardown = ({{ params }}) => writeFileSync(params.file, "done"); {ECHO}""")
    endless = iter(lambda: [b'{"n":1}'] * 100, None)
    stream = Child(Job.of("map", fn=fn, param={"file": tmp_path / "note"})).stream(endless)
    assert json.loads(next(stream)[0]) == {"n": 1}
    stream.close()
    assert (tmp_path / "note").read_text() == "done"
    assert children() == {}


def test_a_killed_worker_takes_even_a_stuck_child_with_it(module):
    fn = module('export default async () => { console.log("stuck"); for (;;); };')
    job = f"Job.of('map', fn={str(fn)!r}, timeout='1h')"
    script = f"from geosluice import *; Child({job}).exchange([{{'n': 1}}])"
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as worker:
        assert b"stuck" in worker.stderr.readline()
        assert len(children()) == 1
        worker.kill()
    assert eventually(lambda: not children())


def test_an_object_in_param_arrives_as_its_json(module):
    fn = module("export default async ({ params }) => [{ weights: JSON.parse(params.weights), tags: params.tags }];")
    with Child(Job.of("map", fn=fn, param={"weights": {"a": [1, {"b": None}]}, "tags": ["x", "y"]})) as child:
        assert child.exchange([{"n": 1}]) == [{"weights": {"a": [1, {"b": None}]}, "tags": "x,y"}]


def test_a_job_without_an_id_still_stops_at_its_cap_and_is_not_advised_to_use_a_file(google):
    with pytest.raises(GeosluiceError, match=r"stopped at max_lookups=(?s:.*)with cache= it would not") as raised:
        Child(Job.of("geocode", max_lookups=1, **google.options)).exchange({"address": text} for text in "ab")
    assert raised.value.exit_code == 75
    assert "-o" not in str(raised.value)


def test_the_processes_of_one_job_share_a_count_that_expires(google, redis):
    job = Job.of("geocode", max_lookups=3, cache=redis, **google.options).with_id()

    def statuses(job, addresses):
        with Child(job) as child:
            rows = child.exchange({"address": text} for text in addresses)
            child.close()
        return [row["geo_status"] for row in rows]

    assert statuses(job, "ab") == ["ok", "ok"]
    assert statuses(job, "cdae") == ["ok", "error", "ok", "error"]
    assert statuses(job.with_id(), "de") == ["ok", "ok"]
    assert sorted(google.queries) == list("abcde")
    expiry = subprocess.check_output(["redis-cli", "-u", redis, "TTL", f"geosluice:1:lookups:{job.engine['id']}"])
    assert 0 < int(expiry) <= timedelta(days=30).total_seconds()
