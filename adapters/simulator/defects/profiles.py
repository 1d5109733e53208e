"""Defects of the PROFILE control, of profiles' claims and of the profile store."""

from msgspec.structs import replace

from adapters.simulator.controls.base import Control, Setting
from adapters.simulator.defects.catalogue import (
    alters_get,
    misreports,
    overrides,
    refuses,
    transforms,
)
from adapters.simulator.defects.edits import with_first_media, with_values
from adapters.simulator.driver import Driver
from adapters.simulator.filter import Filter
from adapters.simulator.photo_pin import PhotoPin
from adapters.simulator.pin import Pin
from adapters.simulator.pin_factory import PinFactory
from adapters.simulator.profile_store import ProfileStore
from adapters.simulator.range_builder import build_range
from adapters.simulator.spec import RangeSpec
from adapters.simulator.video_pin import VideoPin
from ksmedia import guids
from ksmedia.profiles.structures import Profile, ProfileKey, ProfilePin
from ksmedia.streaming.video import Size

PROFILE = "PROFILE"
_RECORDING = "Profiles\\KSCAMERAPROFILE_VideoRecording,0"

misreports("profile-version", "PC-1", "PROFILE reports Version 2", PROFILE, Version=2)
misreports("profile-pin-zero", "PC-2", "PROFILE reports PinId 0", PROFILE, PinId=0)
misreports("profile-size", "PC-3", "PROFILE reports the Size of a plain value", PROFILE, Size=40)
misreports("profile-not-async", "PC-5", "PROFILE lacks ASYNCCONTROL", PROFILE, Capability=0)
misreports("profile-flags", "PC-6", "PROFILE reports a flag", PROFILE, Flags=1)
alters_get(
    "profile-reserved-unset",
    "PC-7",
    "PROFILE leaves Reserved uninitialised",
    PROFILE,
    lambda answer: answer.with_payload(Reserved=0xCDCDCDCD),
)
alters_get(
    "profile-index-dropped",
    "PC-9",
    "PROFILE reads back with index 0",
    PROFILE,
    lambda answer: answer.with_payload(Index=0),
)
refuses(
    "profile-refused-while-running",
    "PC-10",
    "PROFILE cannot be changed during a stream",
    PROFILE,
    lambda control, _: control.camera.streams(),
    needs="sequence",
)

transforms(
    "vps-on-preview-pin",
    "MI-12",
    "A preview entry has the variable photo sequence flag",
    lambda spec: with_first_media(spec, "preview", flags=("VARIABLEPHOTOSEQUENCE",)),
)
transforms(
    "profile-size-not-offered",
    "MI-2",
    "A profile lists a preview size that no range has",
    lambda spec: with_first_media(spec, "preview", size=(1024, 768)),
)
transforms(
    "filter-names-missing-pin",
    "V2-9",
    "A V2 filter names a pin that the driver lacks",
    lambda spec: with_values(spec, _RECORDING, MTF3="Pin3:((RES==;FRT==;SUT==ALL))"),
    camera="profiles-v2",
)
transforms(
    "filter-admits-nothing",
    "V2-10",
    "A V2 filter admits only a subtype that its pin lacks",
    lambda spec: with_values(spec, _RECORDING, MTF1="Pin1:((RES==;FRT==;SUT==P010))"),
    camera="profiles-v2",
)


@overrides(
    "legacy-adds-range",
    "PC-11",
    "Under Legacy, each pin lists a range that it lacks under GUID_NULL",
    PROFILE,
    needs="sequence",
)
class LegacyAddsRange(Filter):
    def listing(self, factory: PinFactory) -> bytes:
        selected = self.settings.profile
        if selected is None or selected.id != guids.KSCAMERAPROFILE_Legacy:
            return super().listing(factory)
        return factory.pack_ranges([*factory.entries, build_range(RangeSpec("UYVY", 176, 144), "")])


@overrides(
    "frame-interval-ignored",
    "MI-3",
    "A video pin runs at its range's top rate whatever the format says",
)
class IntervalIgnored(VideoPin):
    def format_interval(self) -> int:
        return self.range.shortest_interval


@overrides("sequence-despite-zero-rate", "MI-8", "Photo sequence runs at a size whose rate is 0/0")
class SequenceNeverBarred(PhotoPin):
    def allows_sequence(self, variable: bool) -> bool:
        return not variable or super().allows_sequence(variable)


@overrides(
    "sequence-needs-vps-flag",
    "MI-9",
    "Photo sequence is refused at sizes without the variable flag",
)
class SequenceNeedsFlag(PhotoPin):
    def allows_sequence(self, variable: bool) -> bool:
        return super().allows_sequence(variable) and super().allows_sequence(True)


@overrides(
    "variable-sequence-needs-rate",
    "MI-10",
    "Variable sequence is refused at a flagged size whose rate is 0/0",
    needs="boundary",
)
class VariableNeedsRate(PhotoPin):
    def allows_sequence(self, variable: bool) -> bool:
        return super().allows_sequence(variable) and super().allows_sequence(False)


@overrides(
    "variable-sequence-despite-flag", "MI-11", "Variable sequence runs at sizes without the flag"
)
class VariableNeverBarred(PhotoPin):
    def allows_sequence(self, variable: bool) -> bool:
        return variable or super().allows_sequence(variable)


def _records_full_hd(control: Control, _: Setting) -> bool:
    pin = control.camera.pin(control.pin_id)
    return pin is not None and pin.format.size == Size(1920, 1080)


refuses(
    "hdr-refused-at-claimed-size",
    "MI-14",
    "VIDEOHDR is refused at the size that claims it",
    "VIDEOHDR",
    _records_full_hd,
    needs="sequence",
)


@overrides(
    "concurrency-not-honoured",
    "CO-6",
    "The camera cannot start while its declared partner streams",
    needs="sequence",
)
class NeverConcurrent(Driver):
    def runs_beside(self, pin: Pin, rival: Pin) -> bool:
        return False


@overrides(
    "store-drops-index", "PS-1", "The store keeps one profile for each id, and forgets its index"
)
class OnePerId(ProfileStore):
    def without_repeats(self, profiles: tuple[Profile, ...]) -> tuple[Profile, ...]:
        by_id = {each.key.id: replace(each, key=ProfileKey(each.key.id)) for each in profiles}
        return tuple(by_id.values())


@overrides(
    "store-takes-vps-anywhere", "PS-2", "The store accepts the variable sequence flag on any pin"
)
class FlagsUnchecked(ProfileStore):
    def rejects_flags(self, pin: ProfilePin) -> bool:
        return False
