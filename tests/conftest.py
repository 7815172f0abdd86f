import os
from uuid import uuid4

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slowest files lie at the top of the tree. They start first, so the cores end together."""
    items.sort(key=lambda item: item.path.parent.name != "tests")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _no_skips((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _no_skips((yield))


def _no_skips(report):
    """CI installs every tool that a test needs, so there a skip is a failure."""
    if report.skipped and os.environ.get("BSATLAS_TEST_NO_SKIPS"):
        report.outcome, report.longrepr = "failed", f"skipped: {report.longrepr}"
    return report


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """No test reads or writes the user's cache, and neither do the programs that it starts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BSATLAS_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def empty_cache(own_cache, monkeypatch):
    """What one test has made on demand is not there for the next."""
    monkeypatch.setenv("BSATLAS_CACHE", os.path.join(os.environ["BSATLAS_CACHE"], uuid4().hex))
