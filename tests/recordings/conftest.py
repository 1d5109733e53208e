import pytest

from tests.running import ksconform, rules


@pytest.fixture(scope="session")
def faulty_run(tmp_path_factory):
    """The output of a whole run on the faulty camera. Tests only read it."""
    folder = tmp_path_factory.mktemp("faulty")
    ksconform("run", "--device", "sim:faulty", "--out", "out", "--seed", 1, cwd=folder, status=1)
    return folder / "out"


@pytest.fixture(scope="session")
def small_recording(tmp_path_factory):
    """The bytes of a short session in which everything passes."""
    folder = tmp_path_factory.mktemp("small")
    ksconform("run", "--out", "out", *rules("M-1", "M-2", "M-15", "PC-9"), cwd=folder, status=0)
    return (folder / "out" / "session.jsonl").read_bytes()
