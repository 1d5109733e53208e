"""Each history defect shows after its own history, and not in a plain stream."""

import pytest

from adapters.simulator import DEFECTS
from ksmedia import guids
from ksmedia.controls.extended import PhotoMode, ProfileChoice
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, State
from tests.simulator.rig import CAPTURE, PHOTO, PREVIEW, reference

PINS = {"c": CAPTURE, "p": PREVIEW, "s": PHOTO}
PROFILES = guids.KSCAMERAPROFILE_Legacy, guids.KSCAMERAPROFILE_VideoRecording
TRIGGERS = {
    "trigger": ks.KS_VideoControlFlag_Trigger,
    "start": ks.KS_VideoControlFlag_StartPhotoSequenceCapture,
}
# A step is a pin's letter, a verb and perhaps a number. A pin is created when it is first named.
HISTORIES = {
    "dry-after-format-change": "c.run c.stop c.format.1 c.run c.read",
    "dry-after-idle-pause": "c.run c.pause c.run c.read",
    "dry-after-early-reads-flushed": "c.pause c.queue c.stop c.run c.read",
    "dry-after-control-set-in-pause": "c.run c.read c.pause c.torch c.run c.read",
    "dry-after-photo-pin-closes": "p.run s.run s.trigger s.close p.read",
    "dry-when-recreated-beside-another": "p.run c.close c.run c.read",
    "dry-after-a-profile": "p.profile.1 c.run c.read c.close p.profile.0 c.run c.read",
    "no-photo-after-sequence": "s.mode.1 s.run s.start s.mode.0 s.trigger s.read",
    "acquire-refused-after-two-formats": "c.format.1 c.format.2 c.run",
    "format-refused-after-flush": "c.pause c.queue c.stop c.format.1",
    "creation-refused-after-close-in-pause": "c.run c.pause c.close c.create.0",
    "reads-refused-after-idle-run": "c.run c.stop c.pause c.queue",
    "run-refused-after-neighbour-closes": "c.pause p.run p.close c.run",
    "run-refused-after-paused-sequence": "s.mode.1 s.run s.start s.pause s.run",
    "trigger-outlasts-stop": "s.run s.trigger s.stop s.run s.read",
    "sequence-outlasts-stop": "s.mode.1 s.run s.start s.stop s.run s.read",
    "second-format-change-ignored": "c.format.2 c.format.1 c.run c.read",
    "new-pin-inherits-format": "c.create.2 c.run c.close c.run c.read",
    "paused-pin-wakes-with-another": "c.pause c.queue p.run c.wait",
    "variable-sequence-keeps-longest": "s.frames.3 s.frames.1 s.mode.2 s.run s.start s.read",
}
PLAIN = (
    "c.run c.read c.queue c.stop c.close c.create.1 c.pause c.queue c.run c.read c.stop c.close",
    "s.run s.trigger s.read s.stop s.close",
)


def play(history: str, *defects: str) -> list[object]:
    """What each step gave."""
    rig = reference(defects=defects, habits={"state_jumps": "walked"})
    handles: dict[int, int] = {}
    queued: list[int] = []

    def perform(pin: int, verb: str, number: int) -> object:
        if verb == "profile":
            return rig.set("PROFILE", 0, ProfileChoice(PROFILES[number]))
        if verb == "create" or pin not in handles:
            opened = rig.create(pin, number if verb == "create" else 0)
            handles[pin] = opened.handle
            if verb == "create":
                return opened.status
        handle = handles[pin]
        match verb:
            case "run" | "pause" | "stop":
                return rig.move(handle, State[verb.upper()])
            case "format":
                return rig.set_format(handle, pin, number)
            case "queue":
                read = rig.sim.queue_read(handle, 2**31)
                queued.append(read.handle)
                return read.status
            case "wait":
                return bool(rig.sim.wait_read(queued.pop(), SECOND))
            case "read":
                return [frame.header.DataUsed for frame in rig.read(handle, 3, 0)]
            case "close":
                return rig.sim.close(handles.pop(pin))
            case "mode":
                return rig.set("PHOTOMODE", min(number, 1), PhotoMode(SubMode=number // 2), pin)
            case "frames":
                return rig.set_frames(*[()] * number)
            case "torch":
                return rig.set("TORCHMODE", 1)
        return rig.trigger(TRIGGERS[verb])

    steps = (f"{step}.0".split(".") for step in history.split())
    return [perform(PINS[pin], verb, int(number)) for pin, verb, number, *_ in steps]


@pytest.mark.parametrize("name", [name for name, d in DEFECTS.items() if d.needs == "history"])
def test_only_the_last_step_of_its_history_shows_the_defect(name: str) -> None:
    sound, faulty = play(HISTORIES[name]), play(HISTORIES[name], name)
    assert not any(outcome for outcome in sound if isinstance(outcome, int))
    assert sound[:-1] == faulty[:-1]
    assert sound[-1] != faulty[-1]
    assert [play(history, name) for history in PLAIN] == [play(history) for history in PLAIN]
