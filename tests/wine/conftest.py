from pathlib import Path

import pytest

from tests.wine.rig import Rig

PROJECT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def installed_rig(worker_id):
    """A missing Wine is an error here, never a skip."""
    with Rig(number=0 if worker_id == "master" else int(worker_id.removeprefix("gw"))) as rig:
        rig.install(PROJECT)
        yield rig


@pytest.fixture
def rig(installed_rig):
    installed_rig.load()
    return installed_rig
