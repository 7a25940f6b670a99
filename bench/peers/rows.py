"""What the Python peers share: CSV in and out, in bundles of 3000."""

import csv
import sys
from itertools import islice

URL = sys.argv[1]


def bundles():
    with open(sys.argv[2], newline="") as file:
        rows = csv.DictReader(file)
        print("id,address,geo_lat,geo_lng,geo_formatted")
        while bundle := list(islice(rows, 3000)):
            yield bundle


def write(bundle, results):
    writer = csv.writer(sys.stdout, lineterminator="\n")
    for row, found in zip(bundle, results, strict=True):
        added = [*found["geometry"]["location"].values(), found["formatted_address"]] if found else [""] * 3
        writer.writerow([*row.values(), *added])
