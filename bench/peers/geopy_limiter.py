"""geopy's AsyncRateLimiter with its default retries, 32 at a time."""

import asyncio
import logging
from urllib.parse import urlsplit

from geopy.adapters import AioHTTPAdapter
from geopy.extra.rate_limiter import AsyncRateLimiter
from geopy.geocoders import GoogleV3
from rows import URL, bundles, write

logging.disable()


async def main():
    slots = asyncio.Semaphore(32)
    host = urlsplit(URL).netloc
    async with GoogleV3("none", domain=host, scheme="http", proxies={}, adapter_factory=AioHTTPAdapter) as google:
        geocode = AsyncRateLimiter(google.geocode)

        async def ask(row):
            async with slots:
                found = await geocode(row["address"], timeout=30)
            return found and found.raw

        for bundle in bundles():
            write(bundle, await asyncio.gather(*map(ask, bundle)))


asyncio.run(main())
