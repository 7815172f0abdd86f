"""The service for tests: a real `bsatlas serve` on a free loopback port, or in this process."""

import asyncio
import re
import subprocess
import sys
from contextlib import contextmanager
from functools import partialmethod


@contextmanager
def serving(*options):
    """Yields the service's URL. It must have logged nothing by the time that it is stopped."""
    command = [sys.executable, "-m", "bsatlas", "serve", "--port", "0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            announced = process.stderr.readline()
            assert announced.startswith("serving on http://127.0.0.1:"), announced
            yield re.search(r"http://\S+", announced)[0]
        finally:
            process.terminate()
            log = process.communicate(timeout=30)[1]
    assert log == ""


class InProcess:
    """A client that calls an ASGI application directly."""

    def __init__(self, app):
        self.app = app

    def request(self, method, url, **options):
        import httpx

        client = httpx.AsyncClient(transport=httpx.ASGITransport(self.app), trust_env=False)
        return asyncio.run(client.request(method, f"http://127.0.0.1{url}", **options))

    get = partialmethod(request, "GET")
    post = partialmethod(request, "POST")
