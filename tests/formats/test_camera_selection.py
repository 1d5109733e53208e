"""The parts of the IOCTL adapter that need no Windows."""

import threading
from types import SimpleNamespace

import pytest

from adapters.seam import DeviceInfo, DeviceUnavailableError
from adapters.windows.hardware import Attachment, physical_ids
from adapters.windows.selection import choose
from adapters.windows.software_cameras import SoftwareCamera, software_kind
from adapters.windows.waits import WaitLimit, slices
from adapters.windows.watchdog import Watchdog
from adapters.windows.winrt_profiles import listed_profiles, profiles_from
from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.profiles.structures import FrameRate, ProfileKey
from ksmedia.registry import RegistryKey

CAMERAS = [
    (DeviceInfo("Front IR", "ioctl", hardware_ids=("USB\\VID_1&MI_02",)), ["\\\\?\\usb#ir"]),
    (DeviceInfo("Front", "ioctl", hardware_ids=("USB\\VID_1&MI_00",)), ["\\\\?\\usb#rgb"]),
]


@pytest.mark.parametrize(
    ("selector", "index"),
    [("0", 0), ("1", 1), ("front", 1), ("IR", 0), ("mi_00", 1), ("\\\\?\\USB#IR", 0)],
)
def test_a_camera_is_chosen_by_index_name_id_or_path(selector, index):
    assert choose(CAMERAS, selector) == index


@pytest.mark.parametrize("selector", ["", "VID_1"])
def test_an_ambiguous_choice_lists_the_cameras(selector):
    with pytest.raises(InputError, match="0: Front IR; 1: Front"):
        choose(CAMERAS, selector)


@pytest.mark.parametrize(("cameras", "selector"), [([], ""), (CAMERAS, "2"), (CAMERAS, "rear")])
def test_an_absent_camera_is_the_benchs_matter(cameras, selector):
    with pytest.raises(DeviceUnavailableError):
        choose(cameras, selector)


def software(name):
    return [SoftwareCamera(DeviceInfo(name, "ioctl"), ("\\\\?\\swd#group",), "sensor group")]


@pytest.mark.parametrize("selector", ["fro", "\\\\?\\SWD#GROUP"])
def test_naming_a_software_camera_is_an_error_and_never_picks_a_near_match(selector):
    with pytest.raises(InputError, match="'Fro' is a sensor group"):
        choose(CAMERAS[:1], selector, software("Fro"))


@pytest.mark.parametrize(("selector", "index"), [("Front", 1), ("nt I", 0), ("1", 1)])
def test_a_real_camera_goes_before_a_software_one_of_its_name(selector, index):
    assert choose(CAMERAS, selector, software("Front") + software("Front IR")) == index


@pytest.mark.parametrize(("cameras", "selector"), [([], ""), (CAMERAS, "rear")])
def test_a_software_camera_that_may_have_been_meant_is_explained(cameras, selector):
    with pytest.raises(DeviceUnavailableError, match=r"no camera .* 'Rear pair' is a sensor group"):
        choose(cameras, selector, software("Rear pair"))


@pytest.mark.parametrize(
    ("instance", "has_driver", "is_group", "kind"),
    [
        (r"swd\sgdevapi\1", False, False, "sensor group"),
        (r"SWD\OTHER\1", False, True, "sensor group"),
        (r"SWD\OTHER\1", False, False, "software camera"),
        (r"SWD\OTHER\1", True, False, ""),
        (r"USB\VID_1\1", True, True, ""),
    ],
)
def test_only_what_has_no_filter_is_a_software_camera(instance, has_driver, is_group, kind):
    facts = {"has_driver": has_driver, "is_group": is_group, "is_virtual": False}
    assert software_kind(instance, RegistryKey(), **facts) == kind


COLOUR, INFRARED = r"USB\VID_1&MI_00\1", r"USB\VID_1&MI_02\1"


@pytest.mark.parametrize(
    ("first", "second", "shared"),
    [
        ((COLOUR,), (COLOUR.lower(),), True),
        ((COLOUR, "composite"), (INFRARED, "COMPOSITE"), True),
        ((COLOUR, "one composite", "{dock}"), (INFRARED, "another", "{dock}"), False),
        ((COLOUR,), (INFRARED,), False),
        ((r"USB\VID_1\1", "hub", "{dock}"), (r"USB\VID_2\1", "hub", "{dock}"), False),
        ((r"ACPI\A\1", "bus"), (r"ACPI\B\1", "bus"), False),
        ((r"AVStream\A\1", r"PCI\ISP\1"), (r"AVStream\B\1", r"PCI\ISP\1"), True),
        ((r"PCI\A\1", "bus", "{box}"), (r"PCI\B\1", "bus", "{BOX}"), True),
        ((r"ACPI\A\1", "", "", "{group}"), (r"USB\B\1", "", "", "{GROUP}"), True),
        ((r"ACPI\A\1", "", "", "{front}"), (r"ACPI\B\1", "", "", "{rear}"), False),
        ((r"USB\A\1", "hub", "{one}", "{group}"), (r"USB\A\2", "hub", "{two}", "{group}"), False),
    ],
)
def test_which_cameras_are_one_piece_of_hardware(first, second, shared):
    one, other = physical_ids([Attachment(*first), Attachment(*second)])
    assert (one == other) == shared


def test_a_group_and_a_parent_tie_in_a_chain_whose_name_outlasts_a_member():
    depth = Attachment(r"ACPI\DEPTH\1", sensor_group="{group}")
    colour = Attachment(COLOUR, "composite")
    infrared = Attachment(INFRARED, "composite", sensor_group="{group}")
    assert physical_ids([depth, colour, infrared]) == physical_ids([depth]) * 3


def test_slices_are_short_and_end_with_a_last_look():
    assert next(slices(3600)) <= 0.1
    assert list(slices(0)) == [0]


def test_a_wait_that_ctrl_c_has_shortened_is_never_reported_as_a_hang():
    def interrupted(seconds):
        raise KeyboardInterrupt

    limit = WaitLimit(2)
    assert limit.apply(lambda seconds: seconds, 60, None) == 60
    assert limit.apply(lambda _: "hung", 60, "hung") == "hung"
    with pytest.raises(KeyboardInterrupt):
        limit.apply(interrupted, 60, None)
    assert limit.apply(lambda seconds: seconds, 60, None) == 2
    assert limit.apply(lambda _: "hung", 1, "hung") == "hung"
    with pytest.raises(KeyboardInterrupt):
        limit.apply(lambda _: "hung", 60, "hung")


def test_a_late_answer_is_not_taken_for_the_next_one():
    watchdog, release = Watchdog(), threading.Event()
    assert watchdog.run(lambda: release.wait() and "late", 0.01, "gave up") == "gave up"
    release.set()
    assert watchdog.run(lambda: "next", 60, "gave up") == "next"
    watchdog.stop()


def test_winrt_lists_become_profiles():
    sizes = [
        SimpleNamespace(width=1280, height=720, frame_rate=fps) for fps in (29.97002997, 30.0000019)
    ]
    listed = SimpleNamespace(
        id=f"{{{guids.KSCAMERAPROFILE_VideoRecording}}},3",
        supported_preview_media_description=[],
        supported_record_media_description=sizes,
        supported_photo_media_description=[],
    )
    (profile,) = profiles_from([listed])
    assert profile.key == ProfileKey(guids.KSCAMERAPROFILE_VideoRecording, 3)
    (pin,) = profile.pins
    assert [media.MaxFrameRate for media in pin.media] == [FrameRate(30000, 1001), FrameRate(30, 1)]


def test_a_failure_of_winrt_closes_the_route():
    assert listed_profiles("\0 is no device path") in (None, ())
