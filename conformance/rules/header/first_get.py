"""Tests of a control's first reply, which the header's rules and those of two pages share."""

from collections.abc import Callable

from conformance.client.errors import CannotLook
from conformance.rules.common.camera import Camera
from conformance.rules.header import members
from ksmedia.controls.settings import Reading


def first_get_holds(check: Callable[[Reading], None]) -> Callable[[Camera, str], None]:
    def test(camera: Camera, control: str) -> None:
        check(camera.first_reading(control))

    return test


def pin_id_is_right(camera: Camera, control: str) -> None:
    members.pin_id(camera.first_reading(control), camera.facts.offer(control).route.pin)


def windows_version(camera: Camera, _: None) -> None:
    if not camera.facts.info.os_version:
        raise CannotLook("the device is not on Windows")
    camera.notes.append(f"Windows {camera.facts.info.os_version}")


def exactly_async(reading: Reading) -> None:
    members.cancellable_bit(reading)
    members.reserved_capability(reading)
    members.needed_capability(reading)
