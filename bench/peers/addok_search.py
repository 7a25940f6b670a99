"""addok as a library, which spares it HTTP. Arguments: a Redis URL, then queries, or a BAN file and "load"."""

import csv
import gzip
import json
import os
import sys
from contextlib import redirect_stdout
from pathlib import Path

from addok.batch import process_documents
from addok.config import config
from addok.core import search


def load(path):
    streets = {}
    with (gzip.open if path.endswith(".gz") else open)(path, "rt", encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file, delimiter=";"):
            point = {"lat": float(row["lat"]), "lon": float(row["lon"])}
            # addok's own exports of the BAN say "Paris", not "Paris 1er Arrondissement".
            city = row["nom_commune"]
            city = city.split()[0] if city.endswith(" Arrondissement") else city
            names = {"name": row["nom_voie"], "postcode": row["code_postal"], "city": city}
            street = streets.setdefault(tuple(names.values()), {"type": "street", "housenumbers": {}, **names, **point})
            street["housenumbers"][f"{row['numero']} {row['rep']}".strip()] = point
    for street in streets.values():
        process_documents(json.dumps(street))


def geocode(path):
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["id", "geo_lat", "geo_lng", "geo_precision"])
    with open(path, encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            added = [""] * 3
            for found in search(f"{row['street']} {row['postcode']} {row['city']}", limit=1):
                added = [found.lat, found.lon, "rooftop" if found.housenumber else "street"]
            writer.writerow([row["id"], *added])


os.environ["REDIS_URL"] = sys.argv[1]
os.environ["ADDOK_CONFIG_MODULE"] = str(Path(__file__).with_name("addok_config.py"))
with redirect_stdout(sys.stderr):
    config.load()
(load if sys.argv[3:] == ["load"] else geocode)(sys.argv[2])
