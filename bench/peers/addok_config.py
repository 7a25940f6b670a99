"""addok's defaults, with its French plugins added as their manuals say."""

import os
from urllib.parse import unquote, urlsplit

from addok.config import default

url = urlsplit(os.environ["REDIS_URL"])
REDIS = {
    "host": url.hostname,
    "port": url.port,
    "password": unquote(url.password),
    "indexes": {"db": 0},
    "documents": {"db": 1},
}

QUERY_PROCESSORS_PYPATHS = [
    *default.QUERY_PROCESSORS_PYPATHS,
    "addok_france.extract_address",
    "addok_france.clean_query",
]
PROCESSORS_PYPATHS = [
    "addok.helpers.text.tokenize",
    "addok.helpers.text.normalize",
    "addok_france.glue_ordinal",
    "addok_france.fold_ordinal",
    "addok_france.flag_housenumber",
    "addok.helpers.text.synonymize",
    "addok_fr.phonemicize",
]
SEARCH_RESULT_PROCESSORS_PYPATHS = [
    "addok_france.make_labels" if path.endswith(".make_labels") else path
    for path in default.SEARCH_RESULT_PROCESSORS_PYPATHS
]
