"""Checks Parquet and Arrow against pyarrow, both ways, with types compared. Needs a built tree."""

import datetime as dt
import json
import subprocess
import tempfile
import uuid
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import feather

BIN = Path(__file__).resolve().parent.parent / "bin/geosluice.js"
NAN, INF = float("nan"), float("inf")
PLACE = pa.struct([("z", pa.int64()), ("2020", pa.list_(pa.float32())), ("at", pa.timestamp("us", "UTC"))])


def integers(bits):
    return {
        f"int{bits}": pa.array([-(2 ** (bits - 1)), 2 ** (bits - 1) - 1, None, 0], f"int{bits}"),
        f"uint{bits}": pa.array([2**bits - 1, 1, None, 0], f"uint{bits}"),
    }


KEPT = pa.table(
    {
        **{name: column for bits in (8, 16, 32, 64) for name, column in integers(bits).items()},
        "float32": pa.array([0.1, NAN, None, -INF], pa.float32()),
        "float64": pa.array([5e-324, -0.0, None, 1.7976931348623157e308]),
        "boolean": [True, False, None, True],
        "text": ["\ufeff東京 😀", "", None, "007"],
        "large": pa.array(["a", "", None, "b"], pa.large_string()),
        "binary": [b"\xff\x00", b"", None, b"abc"],
        "fixed": pa.array([b"ab", b"\0\0", None, b"cd"], pa.binary(2)),
        "uuid": pa.array([uuid.UUID(int=7).bytes, None, None, None], pa.uuid()),
        "json": pa.array(['{"a":1.10}', '"text"', None, "[]"], pa.json_()),
        "price": pa.array([Decimal("1.10"), Decimal("-0.05"), None, 0], pa.decimal128(9, 2)),
        "wide": pa.array([Decimal("9" * 28 + "." + "9" * 10), -1, None, 0], pa.decimal128(38, 10)),
        "wider": pa.array([Decimal("-" + "9" * 76), 1, None, 0], pa.decimal256(76, 0)),
        "date": [dt.date(2024, 2, 29), dt.date(1, 1, 1), None, dt.date(9999, 12, 31)],
        "time": pa.array([45_296_000, 1, None, 0], pa.time32("ms")),
        "time_ns": pa.array([86_399_999_999_999, 1, None, 0], pa.time64("ns")),
        "local": pa.array([1_700_000_000_500, -1, None, 0], pa.timestamp("ms")),
        "zoned": pa.array([1_700_000_000_123_456_789, -1, None, 0], pa.timestamp("ns", "Europe/Vaduz")),
        "duration": pa.array([1500, -1, None, 0], pa.duration("ms")),
        "nothing": pa.nulls(4),
        "lists": pa.array([[[2**63 - 1, None], [], None], [], None, [[1]]], pa.list_(pa.list_(pa.int64()))),
        "struct": pa.array([{"z": 1, "2020": [0.1, NAN, -0.0], "at": 1}, {}, None, {"2020": []}], PLACE),
        "structs": pa.array([[{"z": 1}, None], [], None, [None]], pa.list_(PLACE)),
        "map": pa.array([[(2, "b"), (1, None), (2, "c")], [], None, [(0, "")]], pa.map_(pa.int32(), pa.string())),
        "maps": pa.array([[("k", {"z": 1}), ("", None)], [], None, []], pa.map_(pa.string(), PLACE)),
    }
)

# Each with the type that it becomes.
CHANGED = {
    "category": (pa.array(["x", "y", None, "x"]).dictionary_encode(), pa.string()),
    "view": (pa.array(["longer than twelve bytes", "", None, "x"], pa.string_view()), pa.string()),
    "half": (pa.array([1.5, -2.0, None, 0.0], pa.float32()).cast(pa.float16()), pa.float32()),
    "date64": (pa.array([86_400_000, 0, None, -86_400_000], pa.date64()), pa.date32()),
    "pair": (pa.array([[1, 2], [3, 4], [5, 6], [7, None]], pa.list_(pa.int8(), 2)), pa.list_(pa.int8())),
    "long_list": (pa.array([["a"], [], None, [None]], pa.large_list(pa.string())), pa.list_(pa.string())),
}

FIRST_ROW = {
    "int64": -(2**63),
    "uint64": 2**64 - 1,
    "float32": "0.1",
    "binary": "/wA=",
    "uuid": "00000000-0000-0000-0000-000000000007",
    "json": {"a": "1.10"},
    "price": "1.10",
    "date": "2024-02-29",
    "time": "12:34:56",
    "local": "2023-11-14T22:13:20.500",
    "zoned": "2023-11-14T22:13:20.123456789Z",
    "duration": "PT1.500S",
    "struct": {"z": 1, "2020": ["0.1", "NaN", "-0.0"], "at": "1970-01-01T00:00:00.000001Z"},
}


def run(folder, source, output):
    command = ["node", "--max-old-space-size=256", BIN, "map", "--fn=one.mjs", source, "--into=one", "-o", output]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120, check=False)


def convert(folder, source, output):
    done = run(folder, source, output)
    assert done.returncode == 0, f"{source} to {output}: {done.stderr}"
    return folder / output


def read(path):
    table = pq.read_table(path) if path.suffix == ".parquet" else feather.read_table(path)
    table.validate(full=True)
    return table.drop_columns("one") if "one" in table.column_names else table


def spelled(column):
    """Unlike ==, this takes NaN for NaN, tells -0 from 0 and keeps nanoseconds."""
    if pa.types.is_temporal(column.type):
        column = column.cast(f"int{column.type.bit_width}")
    return repr(column.to_pylist())


def check(folder, source, expected, outputs=("out.parquet", "out.arrow")):
    for output in outputs:
        table = read(convert(folder, source, output))
        assert table.column_names == expected.column_names, f"{source} to {output}: {table.column_names}"
        for name in expected.column_names:
            ours, theirs = table[name], expected[name]
            assert ours.type == theirs.type, f"{source} to {output}: {name} is {ours.type}, not {theirs.type}"
            assert spelled(ours) == spelled(theirs), f"{source} to {output}: {name} is {spelled(ours)[:300]}"


def write_stream(table, path, **options):
    with pa.ipc.new_stream(path, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table)


def check_types(folder):
    pq.write_table(KEPT, folder / "in.parquet", row_group_size=3)
    feather.write_feather(KEPT, folder / "in.feather", chunksize=3)
    write_stream(KEPT, folder / "in.arrows")
    for source in ("in.parquet", "in.feather", "in.arrows"):
        check(folder, source, KEPT)
        row = json.loads(convert(folder, source, "out.ndjson").read_text().splitlines()[0], parse_float=str)
        assert {name: row[name] for name in FIRST_ROW} == FIRST_ROW, row
    check(folder, "out.parquet", KEPT, ["back.arrow"])
    check(folder, "out.arrow", KEPT, ["back.parquet"])

    changed = pa.table({name: column for name, (column, _) in CHANGED.items()})
    expected = pa.table({name: column.cast(becomes) for name, (column, becomes) in CHANGED.items()})
    pq.write_table(changed, folder / "changed.parquet")
    feather.write_feather(changed, folder / "changed.feather")
    pq.write_table(KEPT.slice(0, 0), folder / "empty.parquet")
    feather.write_feather(KEPT.slice(0, 0), folder / "empty.feather")
    for suffix in ("parquet", "feather"):
        check(folder, f"changed.{suffix}", expected)
        check(folder, f"empty.{suffix}", KEPT.slice(0, 0))


def check_storage(folder):
    many = pa.concat_tables([KEPT] * 200).combine_chunks()
    plain = {"use_dictionary": False, "data_page_size": 200, "write_batch_size": 50}
    encodings = {
        **dict.fromkeys(["int32", "int64", "uint64"], "DELTA_BINARY_PACKED"),
        **dict.fromkeys(["float32", "float64", "wide"], "BYTE_STREAM_SPLIT"),
        **dict.fromkeys(["text", "fixed"], "DELTA_BYTE_ARRAY"),
        "binary": "DELTA_LENGTH_BYTE_ARRAY",
    }
    for options in (
        *({"compression": codec} for codec in ("none", "gzip", "zstd", "brotli", "lz4")),
        {**plain, "write_page_checksum": True, "store_decimal_as_integer": True, "use_compliant_nested_type": False},
        {**plain, "data_page_version": "2.0", "compression": "zstd", "column_encoding": encodings},
    ):
        pq.write_table(many, folder / "stored.parquet", **options)
        check(folder, "stored.parquet", many, ["out.parquet"])

    old = pa.table({"at": pa.array([1_700_000_000_123_456_789, -1, None], pa.timestamp("ns"))})
    pq.write_table(old, folder / "old.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    check(folder, "old.parquet", old, ["out.arrow"])

    long = pa.table({"id": range(70_000), "address": [f"{row} Larch Row" for row in range(70_000)]})
    for codec, output in (("lz4", "out.arrow"), ("zstd", "out.parquet")):
        feather.write_feather(long, folder / "long.feather", compression=codec)
        check(folder, "long.feather", long, [output])

    words = [pa.array(batch).dictionary_encode() for batch in (["a", "b"], ["a", "b", "c"], ["z"])]
    write_stream(pa.table({"word": pa.chunked_array(words)}), folder / "words.arrows", emit_dictionary_deltas=True)
    check(folder, "words.arrows", pa.table({"word": list("ababcz")}), ["out.arrow"])


def check_limits(folder):
    bombs = {
        "16 MiB": pa.table({"a": ["x" * 100_000_000]}),
        "line 2: the row is longer": pa.table({"a": pa.array([[], [None] * 5_000_000, []], pa.list_(pa.int8()))}),
        "16,384 columns": pa.table({f"c{index}": [True] for index in range(16_385)}),
    }
    for message, table in bombs.items():
        pq.write_table(table, folder / "bomb.parquet", compression="zstd")
        feather.write_feather(table, folder / "bomb.feather", compression="zstd")
        for source in ("bomb.parquet", "bomb.feather"):
            done = run(folder, source, "bomb.csv")
            assert done.returncode == 2 and message in done.stderr, f"{source}, {message}: {done.stderr}"


def main():
    for step in (check_types, check_storage, check_limits):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "one.mjs").write_text("export default ({ values }) => values.map(() => 1);\n")
            step(folder)
        print(f"pyarrow {pa.__version__}: {step.__name__} passed")


if __name__ == "__main__":
    main()
