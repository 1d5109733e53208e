"""What a run is asked to do."""

from enum import StrEnum
from functools import cache
from importlib.metadata import version

from msgspec import Struct

from ksmedia.ks import SECOND

DEFAULT_TIMEOUT = 10.0


class Depth(StrEnum):
    QUICK = "quick"
    NIGHTLY = "nightly"
    CERTIFY = "certify"

    @property
    def examples(self) -> int:
        """Generated cases for each subject of a rule, on top of its fixed ones."""
        return {Depth.QUICK: 8, Depth.CERTIFY: 40, Depth.NIGHTLY: 80}[self]


class Options(Struct, frozen=True, kw_only=True):
    devices: tuple[str, ...] = ("sim",)
    inf: tuple[str, ...] = ()
    out: str = ""  # empty: write nothing
    depth: Depth = Depth.QUICK
    seed: int = 0
    rules: tuple[str, ...] = ()  # globs
    unsafe: bool = False
    fresh: bool = False
    timeout: float = DEFAULT_TIMEOUT  # seconds
    examples: int = 0  # 0: as the depth has it

    @property
    def timeout_ticks(self) -> int:
        return int(self.timeout * SECOND)


@cache
def suite_version() -> str:
    return version("ksconform")
