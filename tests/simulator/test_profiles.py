from uuid import UUID

import pytest

from adapters.simulator import camera_from_profiles, load_camera
from ksmedia import guids
from ksmedia.controls.extended import PhotoMode
from ksmedia.profiles.structures import (
    Concurrency,
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.status import Status
from ksmedia.streaming import ks
from tests.simulator.rig import CAPTURE, Rig, reference

KEY = ProfileKey(guids.KSCAMERAPROFILE_PhotoSequence, 3)
MEDIA = MediaInfo(FrameSize(800, 600), FrameRate(75, 10))
PHOTOS = Profile(KEY, (ProfilePin(guids.PINNAME_VIDEO_STILL, (MEDIA,)),))


def test_profiles_are_stored_as_an_inf_would() -> None:
    interface = reference().sim.read_profiles().interface
    assert interface
    profile = interface.key.subkey("KSCAMERAPROFILE_HighQualityPhoto,0")
    pin = profile and profile.subkey("PINNAME_IMAGE")
    assert pin
    assert [value.data for value in pin.values[:2]] == [4, "3840,2160,0,0,0,0,0,0,0"]


@pytest.mark.parametrize(
    "bad",
    [
        ProfilePin(guids.PINNAME_VIDEO_VBI, (MEDIA,)),
        ProfilePin(guids.PINNAME_VIDEO_PREVIEW, (MEDIA.replace(Flags=0x10),)),
    ],
)
def test_publishing(bad: ProfilePin) -> None:
    sim = reference().sim
    own = sim.read_profiles()
    overwritten = Profile(KEY, (ProfilePin(guids.PINNAME_VIDEO_CAPTURE, (MEDIA,)),))
    assert sim.publish_profiles((overwritten, PHOTOS)) == 0
    assert sim.publish_profiles((overwritten, Profile(KEY, (bad,)))) == Status.INVALID_PARAMETER
    assert sim.read_profiles().published == (PHOTOS,)
    assert sim.publish_profiles(None) == 0
    assert sim.read_profiles() == own


def test_a_camera_is_true_to_generated_profiles() -> None:
    partner = UUID(int=7)
    profile = Profile(KEY, PHOTOS.pins, (Concurrency(partner, (KEY,)),))
    rig = Rig(camera_from_profiles((profile,)))
    sources = rig.sim.read_profiles()
    assert sources.published == (profile,)
    assert rig.sim.open_filter(sources.others[0].reference).status == 0
    assert rig.select(KEY.id, KEY.index) == rig.set("PHOTOMODE", 1, PhotoMode(), 0) == 0
    pin = rig.run(0)
    rig.trigger(ks.KS_VideoControlFlag_StartPhotoSequenceCapture, 0)
    assert rig.fps(pin) == pytest.approx(7.5, rel=1e-5)


def test_only_declared_profiles_can_be_selected() -> None:
    rig = Rig(load_camera("profiles-v2"))
    assert rig.select(guids.KSCAMERAPROFILE_HighFrameRate) == 0
    assert rig.select(guids.KSCAMERAPROFILE_HighFrameRate, 1) == Status.INVALID_PARAMETER


@pytest.mark.parametrize(
    ("profile", "status"),
    [(guids.KSCAMERAPROFILE_VideoConferencing, 0), (guids.KSCAMERAPROFILE_Legacy, 1450)],
)
def test_concurrency_with_the_partner(profile: UUID, status: int) -> None:
    rig = reference(habits={"exclusive_unless_concurrent": True})
    rig.select(profile)
    rig.run(CAPTURE)
    rig.filter = rig.sim.open_filter(rig.sim.read_profiles().others[0].reference.lower()).handle
    rig.select(profile)
    assert rig.start(rig.create(CAPTURE).handle) == status
