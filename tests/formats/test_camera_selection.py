"""The parts of the IOCTL adapter that need no Windows."""

import threading
from types import SimpleNamespace

import pytest

from adapters.ioctl.selection import choose
from adapters.ioctl.watchdog import Watchdog
from adapters.ioctl.winrt_profiles import listed_profiles, profiles_from
from adapters.seam import DeviceInfo, DeviceUnavailableError
from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.profiles.structures import FrameRate, ProfileKey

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
