import gc
import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from conformance.engine.garbage import collect_seldom
from conformance.engine.search import without_source_literals

collect_ignore = [] if sys.platform == "linux" else ["wine"]  # the rig needs Linux even to load

os.environ.pop("COLUMNS", None)  # it makes the product wrap, and readline sets it for workers
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
collect_seldom()


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def draws_that_no_edit_changes():
    with without_source_literals():
        yield
