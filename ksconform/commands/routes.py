"""The ways to each camera of this machine, for `devices` and `doctor`."""

from collections.abc import Sequence
from typing import NamedTuple

from adapters.seam import DeviceInfo


class Routes(NamedTuple):
    info: DeviceInfo
    kernel: str  # a device spec; empty for a software camera
    applications: str
    kind: str = ""  # of a software camera
    plug_ins: tuple[str, ...] = ()

    @property
    def specs(self) -> list[str]:
        return [spec for spec in (self.kernel, self.applications) if spec]

    @property
    def advice(self) -> str:
        return recommended(self.kernel, self.applications, self.plug_ins, self.kind)


def recommended(kernel: str, applications: str, plug_ins: Sequence[str], kind: str = "") -> str:
    if not kernel:
        return f"use {applications}: a {kind or 'software camera'} has no kernel filter"
    if plug_ins and applications:
        return (
            f"use {applications}, which goes through {' and '.join(plug_ins)}. "
            f"To certify, add {kernel} to the same run"
        )
    return f"use {kernel}, which sees the most"
