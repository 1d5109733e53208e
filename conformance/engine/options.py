"""What a run is asked to do."""

from enum import StrEnum
from functools import cache
from importlib.metadata import version
from typing import Annotated

from msgspec import Meta, Struct

from ksmedia.streaming.ks import SECOND

DEFAULT_TIMEOUT = 10.0


class Depth(StrEnum):
    QUICK = "quick"
    NIGHTLY = "nightly"
    CERTIFY = "certify"

    @property
    def examples(self) -> int:
        """Generated cases for each subject of a rule, on top of its fixed ones."""
        return {Depth.QUICK: 8, Depth.CERTIFY: 40, Depth.NIGHTLY: 80}[self]

    @property
    def tries(self) -> int:
        """Of a cheap case. They meet a fault of one in eight 74 and 99 times in 100."""
        return 10 if self is Depth.QUICK else 36


class RemoteBench(Struct, frozen=True, forbid_unknown_fields=True):
    name: str
    # Both go into an execnet spec, in which // separates members.
    ssh: Annotated[str, Meta(pattern=r"^\w[\w.@:%-]*\Z")]
    devices: Annotated[tuple[str, ...], Meta(min_length=1)]
    python: Annotated[str, Meta(pattern=r"^(?!.*//)[^\n]+\Z")] = "python"
    ssh_config: str = ""
    recover: str = ""


class Options(Struct, frozen=True, kw_only=True):
    devices: tuple[str, ...] = ("sim",)
    inf: tuple[str, ...] = ()
    out: str = ""  # empty: write nothing
    depth: Depth = Depth.QUICK
    seed: int = 0
    rules: tuple[str, ...] = ()  # globs
    unsafe: bool = False
    fresh: bool = False
    strict: bool = False  # warnings count for the exit status
    timeout: float = DEFAULT_TIMEOUT  # seconds
    examples: int = 0  # 0: as the depth has it
    budget: float = 0  # seconds to spread over the rules; 0: only the depth's cases
    jobs: int = 0  # processes on this machine; 0: as many as help
    recover: str = ""  # a command that revives a lost camera
    required: tuple[str, ...] = ()  # controls and profiles that the product must have
    benches: tuple[RemoteBench, ...] = ()
    allow_motion: bool = False  # controls that may move a motor can be set

    @property
    def timeout_ticks(self) -> int:
        return int(self.timeout * SECOND)


@cache
def suite_version() -> str:
    return version("ksconform")
