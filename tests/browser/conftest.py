"""Fixtures for tests in a real browser: `page`, `lab` and `notebook`."""

import os

import harness
import pytest
from playwright.sync_api import expect

expect.set_options(timeout=harness.PATIENCE_MS)


# Playwright keeps an event loop running, which other tests must not meet, so none of these
# outlives its module.
@pytest.fixture(scope="module")
def browser():
    if harness.find_chromium() is None:
        reason = "Browser tests need Chromium, and there is none on PATH."
        pytest.fail(reason) if os.environ.get("CI") == "true" else pytest.skip(reason)
    with harness.chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    """A 1280×720 page with no network. The test fails if the page asks for another host."""
    with harness.offline_page(browser) as opened:
        yield opened
        assert opened.refused == []


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    with harness.jupyter_lab(tmp_path_factory.mktemp("lab")) as running:
        yield running


@pytest.fixture
def notebook(lab, page):
    """A new notebook, with a kernel of its own."""
    opened = lab.open(page)
    yield opened
    opened.shut_down()
