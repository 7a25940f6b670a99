"""32 threads that retry at once."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

from rows import URL, bundles, write

own = threading.local()


def ask(row):
    if not hasattr(own, "connection"):
        own.connection = HTTPConnection(urlsplit(URL).netloc)
    while True:
        own.connection.request("GET", f"/maps/api/geocode/json?address={quote(row['address'])}")
        body = json.load(own.connection.getresponse())
        if body["status"] == "OK":
            return body["results"][0]


with ThreadPoolExecutor(32) as pool:
    for bundle in bundles():
        write(bundle, list(pool.map(ask, bundle)))
