from pathlib import Path

import pytest

from tests.wine.rig import Rig

PROJECT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def installed_rig():
    """A missing Wine is an error here, never a skip."""
    with Rig() as rig:
        rig.install(PROJECT)
        yield rig


@pytest.fixture
def rig(installed_rig):
    installed_rig.load()
    return installed_rig
