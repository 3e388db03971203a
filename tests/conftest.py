import os

import pytest
from hypothesis import settings

collect_ignore = ["released/record.py"]  # a script, to be run with an earlier release
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already keep every core busy

LONG = (
    "test_installed",
    "test_findings",
    "test_released",
    "test_assignments",
    "test_chapters",
    "test_verify",
    "test_browser",
)

SLOW_FIXTURES = {"site", "lab_site", "cluster", "graded"}  # books, a Dask cluster, a whole class

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share its fixtures, so one process takes them all. The longest start first."""
    for item in items:
        group = min({"site", "lab_site"} & set(item.fixturenames), default=item.path.stem)
        item.add_marker(pytest.mark.xdist_group(group))
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: (item.path.stem != "test_same_results", item.path.stem not in LONG))


@pytest.fixture(autouse=True, scope="session")
def private_cache(tmp_path_factory):
    """Tests neither read nor fill the user's store of finished runs."""
    os.environ["BDMA_CACHE"] = str(tmp_path_factory.mktemp("cache"))
