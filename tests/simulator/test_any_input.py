"""Nothing that a client sends, and no camera that a file can describe, makes it raise."""

from contextlib import suppress
from random import Random
from typing import Any
from uuid import UUID

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from adapters.seam import MetadataBuffer
from adapters.simulator import DEFECTS, CameraSpec, camera_from_table, load_camera
from adapters.simulator.pin_factory import PinFactory
from ksmedia import guids
from ksmedia.classic import sets
from ksmedia.classic.structures import ControlValue
from ksmedia.controls.extended import FILTERSCOPE, Header
from ksmedia.controls.per_frame import MANUAL, Item, ItemType, pack_settings
from ksmedia.controls.table import CONTROLS
from ksmedia.errors import InputError, MalformedError
from ksmedia.layout import patched
from ksmedia.streaming import ks
from ksmedia.streaming.ks import SECOND, Identifier, MultipleItem
from ksmedia.streaming.video import ConfigCaps
from strategies.cameras import conforming_cameras
from tests.simulator.rig import CONTROL_SET, GET, SET, Rig
from tests.simulator.test_controls import ONE_REGION

BUILT_IN = ("reference", "webcam", "profiles-v2", "avscamera", "usb", "infrared")
EXTREMES = (0, 1, 2, 3, 40, 100, 0x100, 2**16, 2**24, 2**31 - 1, 2**31, 2**32 - 1)
CLASSIC_SETS = [each for each in vars(sets).values() if isinstance(each, UUID)]
SEEDED = settings(
    max_examples=30,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)


def damaged(data: bytes, random: Random) -> bytes:
    for _ in range(random.choice((0, 1, 1, 2, 5)) if data else 0):
        offset = random.randrange(0, len(data), 4)
        data = patched(data, offset, random.choice(EXTREMES).to_bytes(4, "little"))
    return data[: random.randrange(len(data) + 1)] if random.random() < 0.1 else data


def send_classic_request(rig: Rig, handle: int, random: Random) -> None:
    verb = random.choice((GET, SET, SET, 0x200, 0x10000)) | random.choice((0, 0, 0x10000000))
    asked = Identifier(random.choice(CLASSIC_SETS), random.choice((0, random.randrange(20))), verb)
    request = damaged(ControlValue(asked, 1, 2).pack() + bytes(16), random)
    rig.sim.ioctl(handle, ks.IOCTL_KS_PROPERTY, request, damaged(request, random))
    rig.sim.enable_event(handle, asked.replace(Flags=1).pack())


def send_damaged_requests(rig: Rig, pin_count: int, random: Random, rounds: int = 100) -> None:
    """Damage valid requests, because wholly random bytes never get past the first check."""
    sim, handles = rig.sim, [rig.filter]
    for pin in range(pin_count):
        for offered in rig.ranges(pin)[:2]:
            body = offered.pack()
            items = MultipleItem(8 + len(body), 1).pack() + body
            rig.ask_pin(pin, ks.PinProperty.DATAINTERSECTION, damaged(items, random))
            connect = ks.PinConnect(PinId=pin).pack() + rig.intersect(pin, offered).data
            for attempt in (damaged(connect, random), connect):
                if not (opened := sim.create_pin(rig.filter, attempt)).status:
                    handles.append(opened.handle)
                    rig.start(opened.handle)
    frames = pack_settings([[Item.with_value(ItemType.EXPOSURE_TIME, MANUAL, 10_000)], []])
    rig.ask(guids.KSPROPERTYSETID_PerFrameSettingControl, 1, SET, damaged(frames, random))
    for control in random.choices(CONTROLS, k=rounds):
        pin, handle = random.choice((FILTERSCOPE, *range(pin_count))), random.choice(handles)
        value = rig.get(control.name, pin).data or Header(1, pin, 64).pack() + bytes(32)
        if control.name == "ROI_ISPCONTROL":
            value = Header(Size=104).pack() + ONE_REGION
        rig.ask(CONTROL_SET, control.id, random.choice((GET, SET, SET)), damaged(value, random))
        set_id = random.choice([each for name, each in guids.BY_NAME.items() if "SETID" in name])
        request = Identifier(set_id, random.randrange(14), random.choice((GET, SET, 0x200))).pack()
        request = damaged(request + bytes(8), random)
        sim.ioctl(handle, ks.IOCTL_KS_PROPERTY, request, damaged(bytes(160), random))
        sim.enable_event(handle, request)
        rig.trigger(random.choice((0x8, 0x100, 0x100, 0x200)), pin)
        send_classic_request(rig, handle, random)
        buffer = random.choice((None, MetadataBuffer(random.choice(EXTREMES[:8]))))
        read = sim.queue_read(handle, random.choice(EXTREMES), metadata=buffer)
        sim.wait_read(read.handle, SECOND // 10)
    sim.shutdown()


@SEEDED
@given(conforming_cameras(), st.integers(0, 2**32))
def test_generated_cameras_stream_and_survive_any_bytes(table: dict[str, Any], seed: int) -> None:
    spec = camera_from_table(table)
    plain = tuple(each.replace(without_mft="streams") for each in spec.pins)
    public = [n for n, each in enumerate(plain) if PinFactory(n, each, spec.habits).is_public]
    for pin in public:
        described, rig = spec.pins[pin], Rig(spec.replace(pins=plain))
        for other in public if described.category == "still" else ():
            if spec.pins[other].category == "capture":
                rig.run(other)
        for number in range(len(described.ranges)):
            handle = rig.run(pin, number)
            if described.category in ("photo", "still"):
                rig.trigger(ks.KS_VideoControlFlag_Trigger, pin)
            reads = rig.queue(handle, spec.habits.min_queued_reads)
            assert rig.sim.wait_read(reads[0], 100 * SECOND)
            rig.sim.close(handle)
    send_damaged_requests(Rig(spec), len(spec.pins), Random(seed))


def test_extreme_camera_files_are_refused_or_work() -> None:
    random = Random(1)
    numbers = (0, 1, -1, 100, 2**31 - 1, -(2**31))

    def members(structure: Any) -> dict[str, Any]:
        blank = structure() if structure else None
        chosen = [name for name in getattr(blank, "__struct_fields__", ()) if random.random() < 0.3]
        return {
            name: random.choices(numbers, k=2) if name.endswith("Size") and structure is ConfigCaps
            else random.choice(numbers if name in ("Min", "Max", "Step") else numbers[:2])
            for name in chosen
            if name not in ("guid", "ProfileId", "DiscreteFoVStops")
        }  # fmt: skip

    worked = 0
    for _ in range(30):
        pins = [
            {
                "category": category,
                "ranges": [
                    {
                        "subtype": random.choice(("RGB24", "NV12", "MJPG")),
                        "specifier": random.choice(("videoinfo", "videoinfo2", "image")),
                        "width": random.choice(numbers),
                        "height": random.choice(numbers),
                        "interval": random.choice((*numbers, 2**63 - 1)),
                        "caps": members(ConfigCaps),
                    }
                ],
            }
            for category in ("capture", "preview", "photo")
        ]
        controls = {each.name: {"payload": members(each.payload)} for each in CONTROLS}
        table = {"pins": pins, "controls": controls, "habits": {"invalid_set": "clamped"}}
        with suppress(InputError):
            send_damaged_requests(Rig(camera_from_table(table)), len(pins), random)
            worked += 1
    assert worked


@pytest.mark.parametrize("one_in", [1, 2])
def test_every_defect_survives_any_bytes(one_in: int) -> None:
    random = Random(one_in)
    for defect in (defect for defect in DEFECTS.values() if defect.override):
        spec = load_camera(defect.camera).replace(one_in=one_in, defects=(defect.name,))
        with suppress(MalformedError):  # the rig's own, on a list of ranges that is wrong by design
            send_damaged_requests(Rig(spec), len(spec.pins), random, rounds=40)


@pytest.mark.parametrize("name", ["avscamera", "avscamera-front", "usb", "infrared"])
def test_a_built_in_camera_survives_any_bytes(name: str) -> None:
    spec = load_camera(name)
    for seed in range(20):
        send_damaged_requests(Rig(spec), len(spec.pins), Random(seed))


@SEEDED
@given(conforming_cameras().map(camera_from_table) | st.sampled_from(BUILT_IN).map(load_camera))
def test_no_conforming_range_scales_without_taps(spec: CameraSpec) -> None:
    rig = Rig(spec)
    for caps in (each.caps for pin in range(len(spec.pins)) for each in rig.ranges(pin)):
        assert caps.StretchTapsX or caps.MaxOutputSize.cx <= caps.InputSize.cx
        assert caps.StretchTapsY or caps.MaxOutputSize.cy <= caps.InputSize.cy
        assert caps.ShrinkTapsX or caps.MinOutputSize.cx >= caps.MinCroppingSize.cx
        assert caps.ShrinkTapsY or caps.MinOutputSize.cy >= caps.MinCroppingSize.cy
