"""No defect of frames, photos, metadata or classic sets is inert: each changes what a tour sees."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import zip_longest
from uuid import UUID

import pytest

from adapters.simulator import DEFECTS, CameraSpec, load_camera
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.classic.structures import ControlValue, Flash, Region
from ksmedia.classic.table import CLASSIC_CONTROLS
from ksmedia.controls.extended import (
    Q16,
    Q24,
    DigitalWindow,
    EvCompensation,
    Header,
    MaxVideoFps,
    PhotoMode,
    ProfileChoice,
    Ratio,
    Value,
    VideoProcSetting,
)
from ksmedia.controls.per_frame import ISO_MANUAL, MANUAL, Item, ItemType
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, Identifier, PinProperty, Rect, State
from tests.simulator.rig import CAPTURE, CONTROL_SET, GET, PHOTO, PREVIEW, SET, Rig

Tour = Callable[[Rig], Iterator[object]]
SINGLE, START, STOP = 0x8, 0x100, 0x200
IDLE_EVENT = Identifier(guids.KSEVENTSETID_ExtendedCameraControl, 0, ks.KSEVENT_TYPE_ENABLE).pack()
INFRARED = 4  # a range of the reference camera's capture pin


def streams(rig: Rig) -> Iterator[object]:
    capture, preview = rig.run(CAPTURE), rig.create(PREVIEW).handle
    yield rig.start(preview)
    yield [rig.ask(guids.KSPROPSETID_Connection, n, GET, bytes(112), on=capture) for n in (3, 6)]
    yield rig.read(capture, 66, 0)
    yield rig.read(preview, 2, 0)
    (read,) = rig.queue(preview, 1)
    for phase in (ks.KSRESET_BEGIN, ks.KSRESET_END):
        rig.sim.ioctl(preview, ks.IOCTL_KS_RESET_STATE, phase.to_bytes(4, "little"), b"")
    yield rig.sim.wait_read(read, SECOND), rig.sim.close(read), rig.read(preview, 1, 0)
    yield rig.move(preview, State.STOP), rig.read(capture, 1, 0)
    for state in (State.PAUSE, State.STOP):
        (read,) = rig.queue(capture, 1)
        yield rig.move(capture, state), rig.sim.wait_read(read, SECOND), rig.sim.close(read)
        yield rig.move(capture, State.RUN), rig.read(capture, 1, 0)
    yield rig.move(capture, State.STOP), rig.set_format(capture, CAPTURE, 3)
    yield rig.start(capture), rig.read(capture, 1, 0)
    rig.queue(capture, 1)
    rig.sim.close(capture)
    offered = rig.ranges(CAPTURE)[1]
    limits = offered.caps.MinFrameInterval, offered.caps.MaxFrameInterval
    for wanted in (
        *(offered.default.with_video(AvgTimePerFrame=limit) for limit in limits),
        offered.default.with_bitmap(biWidth=320, biHeight=180),
    ):
        connect = ks.PinConnect().pack() + rig.intersect(CAPTURE, offered, wanted).data
        yield (pin := rig.sim.create_pin(rig.filter, connect).handle)
        yield rig.move(pin, State.PAUSE), rig.read(pin, 1, 0)
        yield rig.move(pin, State.RUN), rig.read(pin, 1, 0), rig.move(pin, State.STOP)
        rig.sim.close(pin)
    rig.sequence_mode()
    pins = rig.run(CAPTURE, INFRARED), rig.run(PHOTO), preview
    yield rig.start(preview), rig.trigger(START)
    yield rig.set("FRAMERATE_THROTTLE", 1, VideoProcSetting(VideoProc=50))
    yield [rig.read(pin, 2, 0) for pin in pins]


def drops(rig: Rig) -> Iterator[object]:
    pin = rig.run(CAPTURE)
    for _ in range(2):
        yield rig.read(pin, 1, 0)
        rig.sim.wait_event(rig.sim.enable_event(rig.filter, IDLE_EVENT).handle, SECOND)
        yield rig.read(pin, 1, 0), rig.move(pin, State.STOP), rig.start(pin)


def profile(rig: Rig) -> Iterator[object]:
    yield rig.set("PROFILE", 0, ProfileChoice(guids.KSCAMERAPROFILE_VideoRecording))
    yield rig.run(CAPTURE), rig.set("OPTIMIZATIONHINT", 0x6), rig.get("OPTIMIZATIONHINT")
    photo = rig.run(PHOTO)
    yield rig.trigger(SINGLE), rig.read(photo, 1, 0)
    yield rig.start(rig.create(PREVIEW).handle)


def photos(rig: Rig) -> Iterator[object]:
    yield rig.set("MAXVIDFPS_PHOTORES", 0, MaxVideoFps(1280, 720), PHOTO)
    yield [rig.get(n, PHOTO) for n in ("PHOTOFRAMERATE", "PHOTOMAXFRAMERATE", "MAXVIDFPS_PHOTORES")]
    pin = rig.run(PHOTO)
    for hint in (2, 1):
        yield rig.set("OPTIMIZATIONHINT", hint), rig.trigger(SINGLE), rig.read(pin, 3, 0)
    yield rig.read(rig.run(CAPTURE), 1, 0)
    for_video = Header(1, CAPTURE, 48, Flags=1).pack() + PhotoMode().pack()
    yield rig.ask(CONTROL_SET, 0, SET, for_video)
    yield rig.move(pin, State.STOP), rig.sequence_mode(history=2), rig.start(pin)
    yield rig.ask(guids.KSPROPSETID_Connection, 3, GET, bytes(24), on=pin), rig.read(pin, 1, 0)
    for cap in (Ratio(), Ratio.of(10, 1)):
        rig.set("PHOTOMAXFRAMERATE", 0, cap, PHOTO)
        rig.set("PHOTOTRIGGERTIME", 1, Value(rig.sim.now() - SECOND // 10), PHOTO)
        yield rig.trigger(START), rig.read(pin, 9, 0), rig.trigger(STOP), rig.read(pin, 1, 0)


def per_frame(rig: Rig) -> Iterator[object]:
    group = guids.KSPROPERTYSETID_PerFrameSettingControl
    yield [rig.ask(group, item, GET, bytes(room)) for item in (0, 1) for room in (0, 999)]
    yield rig.ask(group, 0, SET, bytes(16)), rig.set_frames()
    longest = Item.with_value(ItemType.EXPOSURE_TIME, MANUAL, 2_000_000)
    yield rig.set_frames([longest, Item.with_value(ItemType.ISO, ISO_MANUAL, 200)], [], [])
    yield rig.ask(group, 1, GET, bytes(999)), rig.sequence_mode(variable=True)
    pin = rig.run(PHOTO)
    yield rig.read(pin, 1), rig.trigger(START), rig.read(pin, 5)
    yield rig.ask(group, 2, SET, b""), rig.ask(group, 1, GET, b"")


def metadata(rig: Rig) -> Iterator[object]:
    yield rig.get("BACKGROUNDSEGMENTATION"), rig.get("FOCUSSTATE")
    pin, photo = rig.run(PREVIEW), rig.run(PHOTO)
    yield rig.read(pin, 1, 0), rig.read(pin, 2), rig.get("FOCUSSTATE")
    for name, flags, payload in (
        ("PHOTOCONFIRMATION", 1, None),
        ("PHOTOCONFIRMATION", 0, None),
        ("DIGITALWINDOW", 0, DigitalWindow(0, 0, Q24 // 2)),
        ("BACKGROUNDSEGMENTATION", 2, None),
        ("ZOOM", 2, VideoProcSetting(VideoProc=3 * Q16)),
        ("SCENEMODE", 1, None),
        ("EVCOMPENSATION", 4, EvCompensation(Value=1)),
        ("EXPOSUREMODE", 2, VideoProcSetting(VideoProc=3000)),
        *(("FOCUSMODE", mode, VideoProcSetting(VideoProc=3)) for mode in (2, 4)),
        *(("WHITEBALANCEMODE", mode, VideoProcSetting(1, VideoProc=3000)) for mode in (2, 4)),
        *(("FLASHMODE", mode, Value(7)) for mode in (2, 1)),
    ):
        yield rig.set(name, flags, payload), rig.get(name)
        yield rig.trigger(SINGLE), rig.read(photo, 1, 0), rig.read(pin, 1)
    yield rig.trigger(SINGLE), rig.read(photo, 1)
    yield rig.move(photo, State.STOP), rig.set("PHOTOCONFIRMATION", 1)
    yield rig.set_frames([Item(ItemType.PHOTOCONFIRMATION)]), rig.sequence_mode(variable=True)
    yield rig.start(photo), rig.trigger(START), rig.read(photo, 1), rig.read(pin, 4)
    yield rig.move(photo, State.STOP), rig.set("PHOTOMODE", 0, PhotoMode(), PHOTO)
    yield rig.move(pin, State.STOP), rig.set("HISTOGRAM", 1, None, PREVIEW)
    yield rig.set("ISO", 0x40, None, PHOTO), rig.start(pin), rig.read(pin, 1)
    yield [rig.set("FACEAUTH_MODE", mode, None, CAPTURE) for mode in (2, 4)]
    pin = rig.run(CAPTURE, INFRARED)
    yield rig.read(pin, 2), rig.set("IRTORCHMODE", 1), rig.read(pin, 2)


def classic_controls(rig: Rig) -> Iterator[object]:
    def enable(group: UUID, item: int) -> int:
        return rig.sim.enable_event(rig.filter, Identifier(group, item, 1).pack()).handle

    events = enable(sets.CAMERACONTROL, 8), enable(sets.KSEVENTSETID_CameraAsyncControl, 0)
    yield events
    for control in reversed(CLASSIC_CONTROLS):
        target = control.property_set, control.id
        yield rig.ask(*target, 0x200, bytes(99)), rig.ask(*target, GET, bytes(40))
        for value, flags in (
            (999, 2),
            (180, 2),
            (1, 2),
            (3000, 2),
            (0, 5),
            (0, 2),
            (2 - control.id % 2, 2),
        ):
            yield rig.ask(*target, SET, ControlValue(Identifier(), value, flags, 0x80).pack())
            yield rig.ask(*target, GET, bytes(40))
    yield [rig.sim.wait_event(event, SECOND) for event in events]
    for item, value, flags in ((19, 0, 2), (4, 0, 1)):
        rig.ask(sets.CAMERACONTROL, item, SET, ControlValue(Value=value, Flags=flags).pack())
    yield rig.read(rig.run(CAPTURE), 8, 0), rig.ask(sets.VIDEOPROCAMP, 0, GET, bytes(40))
    yield rig.ask(sets.VIDEOPROCAMP, 0, SET, ControlValue(Flags=2).pack())
    for name, payload in (
        ("FIELDOFVIEW2", Value(65)),
        ("DIGITALWINDOW", DigitalWindow(0, 0, Q24 // 2)),
    ):
        rig.ask(sets.CAMERACONTROL, 3, SET, ControlValue(Value=200, Flags=2).pack())
        rig.ask(sets.REGION_OF_INTEREST, 0, SET, Region(Rect(0, 0, 9, 9)).pack())
        yield rig.set(name, 0, payload), rig.ask(sets.CAMERACONTROL, 3, GET, bytes(40))
        yield rig.ask(sets.REGION_OF_INTEREST, 0, GET, bytes(32))


def classic_sets(rig: Rig) -> Iterator[object]:
    def video_control() -> list[object]:
        streams = (number.to_bytes(32, "little") for number in (0, 1))
        return [rig.ask(sets.VIDEOCONTROL, n, GET, bytes(56), s) for s in streams for n in range(4)]

    yield video_control(), rig.trigger(sets.KS_VideoControlFlag_FlipHorizontal, CAPTURE)
    pin = rig.create(CAPTURE).handle
    for proposed in (bytes(64), rig.intersect(CAPTURE, rig.ranges(CAPTURE)[1]).data):
        yield rig.ask(guids.KSPROPSETID_Connection, 4, SET, proposed, on=pin)
    yield rig.create(CAPTURE), rig.start(pin), rig.read(pin, 1, 0), video_control()
    yield rig.ask(sets.DROPPEDFRAMES, 0, GET, bytes(48), on=pin)
    yield rig.run(1), rig.trigger(SINGLE, 1), rig.ask(sets.TOPOLOGY, 2, GET, bytes(99))
    if len(rig.sim.spec.pins) > PHOTO:
        yield rig.run(PHOTO), rig.trigger(SINGLE, PHOTO)
    yield [rig.ask_pin(0, n) for n in (PinProperty.CINSTANCES, PinProperty.CONSTRAINEDDATARANGES)]
    request = Identifier(sets.EVENTSETID_VIDCAP_CAMERACONTROL_REGION_OF_INTEREST, 0, 1)
    event = rig.sim.enable_event(rig.filter, request.pack()).handle
    yield rig.ask(sets.REGION_OF_INTEREST, 0, SET, bytes(32)), rig.sim.wait_event(event, SECOND)
    yield rig.ask(sets.REGION_OF_INTEREST, 0, SET, Region(Rect(0, 0, 9, 9)).pack())
    yield rig.ask(sets.REGION_OF_INTEREST, 0, GET, bytes(32))
    yield rig.ask(sets.VIDEO_STABILIZATION, 0, GET, bytes(8))
    for mode in (sets.FLASH_ON, sets.FLASH_AUTO):
        yield rig.ask(sets.FLASH, 0, SET, Flash(mode).pack()), rig.ask(sets.FLASH, 0, GET, bytes(8))


TOURS: dict[str, Tour] = {
    r"FS-\d+|C-17": streams,
    r"FS-29|FS-30": drops,
    r"C-34": profile,
    r"PH-\d+|M-10": photos,
    r"VP-\d+": per_frame,
    r"FM-\d+|C-3[0-3]": metadata,
    r"(CL|PV|CX)-\d+": classic_controls,
    r"(VC|PT)-\d+": classic_sets,
}
# One that only changes the camera's description cannot be inert. Histories have their own tests.
PLANTED = {
    defect.name: tour
    for rules, tour in TOURS.items()
    for defect in DEFECTS.values()
    if defect.override and defect.needs != "history" and re.fullmatch(rules, defect.rule)
} | {"profile-photo-lost-while-recording": profile, "profile-pins-exclude-each-other": profile}


@cache
def camera(name: str) -> CameraSpec:
    spec = load_camera(name)
    return spec.replace(habits=spec.habits.replace(state_jumps="walked"))


@pytest.mark.parametrize("name", PLANTED)
def test_the_defect_changes_what_a_client_sees(name: str) -> None:
    defect, tour = DEFECTS[name], PLANTED[name]
    spec = camera(defect.camera)
    sound = Rig(defect.transform(spec) if defect.transform else spec)
    faulty = Rig(spec.replace(defects=(name,)))
    assert any(expected != seen for expected, seen in zip_longest(tour(sound), tour(faulty)))


@pytest.mark.parametrize("tour", TOURS.values())
def test_a_tour_sees_the_same_twice(tour: Tour) -> None:
    spec = camera("usb" if tour in (classic_controls, classic_sets) else "reference")
    assert list(tour(Rig(spec))) == list(tour(Rig(spec)))
