"""Putting the camera back as it was found, after each case."""

from functools import partial

from conformance.client.camera import Camera
from conformance.client.classic_restore import restore_classic, stop_motors, twins_of_touched
from conformance.client.errors import CannotLook, Hang, Unsupported, Violation
from conformance.client.insisting import insist
from ksmedia.controls.extended import FLAG_MASK
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Reading, Setting
from ksmedia.controls.state import as_setting, limits_of, same_state
from ksmedia.controls.table import BY_ID, BY_NAME
from ksmedia.errors import MalformedError
from ksmedia.streaming.ks import SECOND, Role

# With one of these stuck, what later rules see would say nothing about the driver's other parts.
STEERING = frozenset({"PHOTOMODE", "PROFILE"})


def restore(camera: Camera) -> list[str]:
    """Undo the case and close the filter. Gives the controls that stay changed."""
    camera.link.restoring = True
    try:
        stop_motors(camera)
        names = _changed(camera)
        for sent in list(camera.controls.pending.values()):
            camera.controls.signalled(sent)
        streaming = [name for name in names if _needs_stream(camera, name)]
        stuck = [name for name in streaming if not _put_back(camera, name)]
        camera.filter.close_pins()
        while camera.undo:
            camera.undo.pop()()
        stuck += [name for name in names if name not in streaming and not _put_back(camera, name)]
        classic = restore_classic(camera)
        stuck += [name for name in _twins(camera) if not _put_back(camera, name)]
        if stuck:
            camera.filter.close()  # many drivers forget their settings with the handle
        return [
            name
            for name in dict.fromkeys(stuck)
            if not insist(camera.link, partial(_put_back, camera, name))
        ] + classic
    finally:
        camera.filter.close()


def _changed(camera: Camera) -> list[str]:
    """Each control that was set, and after it those that its restoring may change in turn."""
    names: dict[str, None] = {}
    for name in camera.controls.touched:
        for each in (name, *(BY_ID[other].name for other in BY_NAME[name].affects)):
            if _can_be_put_back(camera, each):
                names[each] = None
    # The field of view moves the window and resets zoom and regions; a scene moves the rest.
    leaders = ("DIGITALWINDOW", "FIELDOFVIEW2", "SCENEMODE", "ZOOM", "ROI_ISPCONTROL")
    return sorted(names, key=lambda name: (*leaders, name).index(name))


def _twins(camera: Camera) -> list[str]:
    """A classic control cannot say all that its extended twin can, such as continuous focus."""
    names = [name for name in twins_of_touched(camera) if _can_be_put_back(camera, name)]
    return [name for name in names if not _needs_stream(camera, name)]


def _can_be_put_back(camera: Camera, name: str) -> bool:
    offer = camera.facts.offers.get(name)
    return bool(offer and BY_NAME[name].settable and len(offer.first.data) >= BY_NAME[name].size)


def _needs_stream(camera: Camera, name: str) -> bool:
    return BY_NAME[name].needs_stream or camera.facts.offers[name].route.only_streaming


def _put_back(camera: Camera, name: str) -> bool:
    first = camera.facts.offers[name].first
    try:
        for step in _steps_to(first):
            if _is_back(camera, first):
                return True
            if _needs_stream(camera, name) and name not in camera.controls.touched:
                return True  # it follows the control that moved it, which comes next
            if _needs_stream(camera, name) and not camera.running_video:
                camera.try_to_stream(Role.PREVIEW, Role.CAPTURE)
            patience = SECOND // 10 if name in camera.controls.silent else None
            sent = camera.controls.send(step)
            needs_video = sent.status and not BY_NAME[name].barred and not camera.running_video
            if needs_video and camera.try_to_stream(Role.PREVIEW, Role.CAPTURE):
                sent = camera.controls.send(step)
            if not sent.status:
                camera.controls.signalled(sent, patience)
            if needs_video:
                camera.filter.close_pins()
        # No page lets a client take a photo size back, and a gliding zoom is on its way.
        return name in ("MAXVIDFPS_PHOTORES", "ZOOM") or _is_back(camera, first, strict=False)
    except Hang:
        raise
    except (Violation, CannotLook, Unsupported, MalformedError):
        return False


def _is_back(camera: Camera, first: Reading, *, strict: bool = True) -> bool:
    name = first.control.name
    now = camera.controls.just_read(name) or camera.controls.get(name)
    tainted = strict and (
        now.header.Result not in (0, first.header.Result)
        or now.header.Capability != first.header.Capability
        or now.header.Flags & FLAG_MASK
        or camera.facts.new_fault(now)
        or (limits_of(now) != limits_of(first) and not camera.filter.pins)
    )
    if first.control.content is Content.RATE and not first.payload.strip(b"\0"):
        return not strict  # it never reads 0/0 again once the cap has been lifted
    return same_state(first, now) and not tainted


def _steps_to(first: Reading) -> list[Setting]:
    goal = as_setting(first)
    if first.control.name in ("PHOTOMAXFRAMERATE", "OPTIMIZATIONHINT"):
        return [Setting.of(goal.control, 0, bytes(len(goal.payload))), goal]  # clear, then set
    return [goal]
