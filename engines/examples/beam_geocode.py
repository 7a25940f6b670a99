"""Geocodes a file of JSON lines on any runner. Unknown flags are passed to Beam.

python beam_geocode.py --input shops.ndjson --output located --runner FnApiRunner
"""

import argparse
import json

import apache_beam as beam
from apache_beam.options.pipeline_options import PipelineOptions

from geosluice.beam import Geocode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--input", required=True, help="a file, or a pattern")
    parser.add_argument("--output", required=True, help="the start of the names of the output's files")
    parser.add_argument("--runner", required=True, help="FnApiRunner for this machine, DataflowRunner, FlinkRunner...")
    parser.add_argument("--dedupe", action="store_true", help="pay once for equal addresses, across all workers")
    for name in ("address", "provider", "base_url", "key_file", "fields", "rate", "shared_rate", "cache"):
        parser.add_argument(f"--{name}", help=f"geosluice's --{name.replace('_', '-')}")
    known, beam_flags = parser.parse_known_args()
    options = vars(known)
    source, target, runner = options.pop("input"), options.pop("output"), options.pop("runner")

    with beam.Pipeline(options=PipelineOptions([f"--runner={runner}", *beam_flags])) as pipeline:
        lines = pipeline | beam.io.ReadFromText(source) | beam.Filter(str.strip)
        results = lines | beam.Map(json.loads) | Geocode(**options)
        for name, rows in results._asdict().items():
            texts = rows | f"Spell {name}" >> beam.Map(json.dumps, ensure_ascii=False)
            texts | f"Write {name}" >> beam.io.WriteToText(f"{target}-{name}", file_name_suffix=".ndjson")


if __name__ == "__main__":
    main()
