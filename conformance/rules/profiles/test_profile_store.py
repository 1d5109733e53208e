"""Generated profile sets, on an adapter that can publish them."""

from adapters import calls
from conformance.client.errors import CannotLook
from conformance.engine.blame import expect
from conformance.engine.checks import Subject
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.guids import (
    PINNAME_VIDEO_CAPTURE,
    KSCAMERAPROFILE_VideoConferencing,
    KSCAMERAPROFILE_VideoRecording,
)
from ksmedia.profiles.structures import (
    FrameRate,
    FrameSize,
    MediaInfo,
    Profile,
    ProfileKey,
    ProfilePin,
)
from ksmedia.status import Status, status_name
from strategies.broken import Broken
from strategies.profiles import invalid_profile_sets, valid_profile_sets

ProfileSet = tuple[Profile, ...]

_NO_CALL = "Windows has no call that publishes profiles from user mode"
# The faults for which a page says that Windows turns the set down.
_REJECTED = ("MI-12", "PI-1")


def _can_publish(facts: Facts) -> None:
    if facts.sources.published is None:
        raise CannotLook(_NO_CALL)


def _publish(camera: Camera, profiles: ProfileSet) -> tuple[int, ProfileSet | None]:
    """Gives the status, and what the store holds afterwards."""
    camera.undo.append(lambda: camera.link.send(calls.PublishProfiles(None)))
    status = camera.link.send(calls.PublishProfiles(profiles)).status
    if status == Status.NOT_SUPPORTED:
        raise CannotLook(_NO_CALL)
    sources = camera.link.send(calls.ReadProfiles()).sources
    return status, sources.published if sources else None


def valid_sets(facts: Facts) -> list[Subject[ProfileSet]]:
    _can_publish(facts)
    pins = (ProfilePin(PINNAME_VIDEO_CAPTURE, (MediaInfo(FrameSize(640, 480), FrameRate(30, 1)),)),)
    ids = KSCAMERAPROFILE_VideoRecording, KSCAMERAPROFILE_VideoConferencing
    two = tuple(Profile(ProfileKey(each, index), pins) for index, each in enumerate(ids))
    return [Subject(fixed=[two], generated=valid_profile_sets(), share=2)]


def rejected_sets(facts: Facts) -> list[Subject[Broken[ProfileSet]]]:
    _can_publish(facts)
    return [Subject(broken, generated=invalid_profile_sets([broken])) for broken in _REJECTED]


@rule("PS-1", valid_sets)
def test_valid_set_is_stored(camera: Camera, profiles: ProfileSet) -> None:
    status, stored = _publish(camera, profiles)
    expect(not status, "the set is accepted", status_name(status))
    # The page both tells profiles of one id apart by Index, and has the later replace the earlier.
    last_of_id = {profile.key.id: profile for profile in profiles}.values()
    lost = [str(profile.key) for profile in last_of_id if profile not in (stored or ())]
    expect(not lost, "every profile reads back as published", f"not so for {'; '.join(lost)}")


@rule("PS-2", rejected_sets)
def test_invalid_set_is_rejected_whole(camera: Camera, broken: Broken[ProfileSet]) -> None:
    status, stored = _publish(camera, broken.value)
    expect(status, f"a set that breaks {broken.rule} is rejected", "it was accepted")
    before = camera.facts.sources.published or ()
    strays = [str(profile.key) for profile in stored or () if profile not in before]
    expect(not strays, "no part of a rejected set is stored", "; ".join(strays))
