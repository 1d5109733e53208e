"""The ways to each camera of this machine, for `devices` and `doctor`."""

from collections.abc import Sequence
from typing import NamedTuple

from adapters import ioctl, media_foundation
from adapters.seam import DeviceInfo
from ksmedia.registry import plug_ins


class Routes(NamedTuple):
    info: DeviceInfo
    kernel: str  # a device spec; empty for a software camera
    applications: str  # empty without Media Foundation
    kind: str = ""  # of a software camera
    plug_ins: tuple[str, ...] = ()

    @property
    def specs(self) -> list[str]:
        return [spec for spec in (self.kernel, self.applications) if spec]

    @property
    def advice(self) -> str:
        return recommended(self.kernel, self.applications, self.plug_ins, self.kind)


def present_routes() -> list[Routes]:
    """A camera has the same index on both routes."""
    served = media_foundation.list_cameras()
    filters = zip(ioctl.list_cameras(), ioctl.list_interfaces(), strict=False)
    routes = [
        Routes(info, f"ioctl:{index}", f"mf:{index}" * bool(served), "", plug_ins(interface))
        for index, (info, interface) in enumerate(filters)
    ]
    software = ioctl.list_software_cameras()
    if not served:
        return routes + [Routes(each.info, "", "", each.kind) for each in software]
    kinds = {(each.info.instance_id, each.info.name): each.kind for each in software}
    return routes + [
        Routes(info, "", f"mf:{index}", kinds.get((info.instance_id, info.name), ""))
        for index, info in enumerate(served)
        if index >= len(routes)
    ]


def recommended(kernel: str, applications: str, above: Sequence[str], kind: str = "") -> str:
    if not kernel:
        why = f"a {kind or 'software camera'} has no kernel filter"
        return f"use {applications}: {why}" if applications else f"out of reach: {why}"
    if above and applications:
        return (
            f"use {applications}, which goes through {' and '.join(above)}. "
            f"To certify, add {kernel} to the same run"
        )
    return f"use {kernel}, which sees the most"
