import contextlib
import functools
import http.server
import os
import re
import threading

import pytest
from commands import call
from playwright.sync_api import sync_playwright

from bdma_book import SOURCES
from bdma_book.site.pdf import find_browser


def chromium():
    with contextlib.suppress(ValueError):
        return find_browser()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The preview of the whole book, built with no warning and no repository."""
    output = tmp_path_factory.mktemp("site") / "a path"
    options = ["--quick", "--pdf"] if chromium() else ["--quick"]
    said = call("bdma", "book", *options, "--output", output, cwd=SOURCES, BDMA_REPOSITORY="")
    assert not re.search("WARNING|ERROR|CRITICAL", said), said
    assert "16 of 16 chapters left" in said and "making the site" in said
    assert "run/s" not in said and "is compiling" not in said
    return output / "html"


@pytest.fixture(scope="session")
def address(site):
    """The site, served on loopback from a sub-path."""

    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

    handler = functools.partial(Quiet, directory=site.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    if not (program := chromium()):
        stop = pytest.fail if os.environ.get("BDMA_REQUIRE_BROWSER") else pytest.skip
        stop("the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=program, args=flags)
