"""What the metadata rules may send, what they excuse, and faults that no defect plants."""

import pytest
from msgspec.structs import replace

from adapters.contract import check_adapter
from adapters.seam import Reply
from adapters.simulator import Simulator, camera_from_table, load_camera, with_defects
from conformance.engine.options import Depth
from ksmedia import guids
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import Hex
from ksmedia.streaming import ks
from ksmedia.streaming.metadata import (
    CUSTOM_START,
    CaptureStats,
    MetadataId,
    StreamMetadataInfo,
    item_bytes,
    joined,
    walk,
)
from reports.record import Outcome
from tests.rules.support import reference, results_of, run

MFT = {"": {"CameraDeviceMftClsid": "{11111111-2222-3333-4444-555555555555}"}}


def spec(*defects, **keys):
    return with_defects(camera_from_table({"extends": "reference", **keys}), defects)


def outcomes(camera, *rules, **options):
    return {result.rule: result.outcome for result in run(camera, *rules, **options).results}


class Released(Simulator):
    """An adapter with none of the seam's optional parts."""

    def queue_read(self, pin, frame_size):
        return super().queue_read(pin, frame_size)

    def wait_read(self, read, timeout):
        reply = super().wait_read(read, timeout)
        return reply and Reply(reply.status, reply.returned, reply.data)


class Unsafe(Simulator):
    attached = 0

    def describe(self):
        return replace(super().describe(), metadata_is_unsafe=True)

    def queue_read(self, pin, frame_size, header_size=0, metadata=None):
        self.attached += bool(metadata)
        return super().queue_read(pin, frame_size, header_size, metadata)


class Editing(Simulator):
    """Rewrites the items of each frame."""

    def edited(self, items):
        raise NotImplementedError

    def wait_read(self, read, timeout):
        reply = super().wait_read(read, timeout)
        if not reply or not reply.frame or not reply.frame.metadata_info:
            return reply
        used = joined(self.edited(walk(reply.frame.metadata).items))
        info = StreamMetadataInfo.unpack(reply.frame.metadata_info).replace(UsedSize=len(used))
        frame = replace(reply.frame, metadata_info=Hex(info.pack()), metadata=Hex(used))
        return replace(reply, frame=frame)


class Adding(Editing):
    def __init__(self, item):
        super().__init__(spec())
        self.item = item

    def edited(self, items):
        return [*(item.data for item in items), self.item]


def with_stats(items, **members):
    return [
        CaptureStats.unpack(item.data).replace(**members).pack()
        if item.id == MetadataId.CaptureStats
        else item.data
        for item in items
    ]


def is_request_for(name, request, verb):
    asked = ks.Identifier.unpack(request)
    is_extended = asked.Set == guids.KSPROPERTYSETID_ExtendedCameraControl
    return is_extended and asked.Id == BY_NAME[name].id and asked.Flags & verb


def test_without_unsafe_no_rule_attaches_a_buffer():
    camera = Unsafe(spec())
    results = run(camera, "FM-*", "C-32", "X-3", "X-10", "H-6").results
    assert camera.attached == 0
    seen = {r.rule for r in results if r.outcome is Outcome.PASSED}
    assert seen == {"FM-2", "FM-19", "FM-25", "X-3", "X-10", "H-6"}
    others = [r for r in results if r.rule not in seen]
    assert {r.outcome for r in others} == {Outcome.NOT_OBSERVABLE}
    assert all("--unsafe" in r.observed for r in others)


def test_with_unsafe_the_buffer_is_attached():
    assert outcomes(Unsafe(spec()), "FM-3", unsafe=True) == {"FM-3": Outcome.PASSED}


def test_an_adapter_without_metadata_leaves_the_rules_unobserved():
    found = outcomes(Released(spec()), "FM-1", "FM-12", "FM-15", "X-3")
    assert found.pop("X-3") is Outcome.PASSED
    assert set(found.values()) == {Outcome.NOT_OBSERVABLE}


@pytest.mark.parametrize(
    ("defect", "rule", "outcome"),
    [
        ("confirmation-never-comes", "FM-12", Outcome.NOT_OBSERVABLE),
        ("illumination-missing", "FM-15", Outcome.NOT_OBSERVABLE),
        ("window-item-missing", "FM-20", Outcome.NOT_OBSERVABLE),
        ("mask-never-comes", "FM-22", Outcome.NOT_OBSERVABLE),
        ("histogram-adds-nothing", "FM-26", Outcome.NOT_OBSERVABLE),
        ("metadata-id-undefined", "FM-5", Outcome.FAILED),
    ],
)
def test_a_plug_in_excuses_only_an_absent_item(defect, rule, outcome):
    assert outcomes(Simulator(spec(defect, registry=MFT)), rule) == {rule: outcome}


@pytest.mark.parametrize(
    ("standard", "outcome"), [(0, Outcome.NOT_OBSERVABLE), (1, Outcome.PASSED)]
)
def test_a_usb_buffer_is_a_list_only_in_the_standard_format(standard, outcome):
    values = {f"MetadataBufferSizeInKB{pin}": 4 for pin in range(3)}
    values |= {f"StandardFormatMetadata{pin}": standard for pin in range(3)}
    assert outcomes(reference(registry={"": values}), "FM-3") == {"FM-3": outcome}


def test_a_buffer_is_judged_whichever_rule_had_it_filled():
    found = outcomes(Simulator(spec("metadata-item-size-zero")), "FM-20")
    assert found == {"FM-3": Outcome.FAILED, "FM-20": Outcome.NOT_RUN}


def test_an_id_of_a_later_sdk_only_warns():
    assert outcomes(Adding(item_bytes(9, bytes(8))), "FM-5") == {"FM-5": Outcome.WARNED}


@pytest.mark.parametrize(("rule", "extra"), [("X-3", 8192), ("X-10", 4096)])
def test_the_buffer_size_has_to_hold_what_arrives(rule, extra):
    (finding,) = results_of(run(Adding(item_bytes(CUSTOM_START + 9, bytes(extra))), rule))
    assert (finding.rule, finding.observed) == (rule, f"MaxMetadataBufferSize={extra}")


def test_automatic_focus_has_to_give_the_lens_position():
    class Stale(Editing):
        automatic = False

        def ioctl(self, handle, code, request, output):
            if is_request_for("FOCUSMODE", request, ks.KSPROPERTY_TYPE_SET):
                self.automatic = output[16] == 1
            return super().ioctl(handle, code, request, output)

        def edited(self, items):
            return with_stats(items, **({"LensPosition": 900} if self.automatic else {}))

    (finding,) = results_of(run(Stale(spec()), "FM-10"))
    assert finding.subject == BY_NAME["FOCUSMODE"].sdk_name
    assert "under AUTO" in finding.expected


@pytest.mark.parametrize(("rule", "lost_with_a_pin"), [("H-5", True), ("H-6", False)])
def test_photos_show_an_iso_speed_that_reads_back_and_is_lost(rule, lost_with_a_pin):
    class Losing(Editing):
        pin = 0
        lost = False

        def create_pin(self, handle, connect):
            opened = super().create_pin(handle, connect)
            self.pin = opened.handle
            return opened

        def close(self, handle):
            self.pin *= handle != self.pin
            return super().close(handle)

        def ioctl(self, handle, code, request, output):
            if is_request_for("ISO", request, ks.KSPROPERTY_TYPE_SET):
                self.lost = bool(self.pin) == lost_with_a_pin
            return super().ioctl(handle, code, request, output)

        def edited(self, items):
            return with_stats(items, **({"IsoSpeed": 777} if self.lost else {}))

    camera = Losing(spec(controls={"ISO_ADVANCED": False}))
    (finding,) = results_of(run(camera, "H-5", "H-6", "C-32"))
    assert (finding.rule, finding.observed) == (rule, "IsoSpeed=777")


@pytest.mark.parametrize("kind", [Simulator, Released, Unsafe])
def test_the_contract_passes_adapters_with_and_without_the_optional_parts(kind):
    adapter = kind(load_camera("reference"))
    check_adapter(adapter)
    assert getattr(adapter, "attached", 0) == 0


@pytest.mark.parametrize(
    ("spoil", "promise"),
    [
        (lambda frame: {"completed": 2**62}, "completion time"),
        (lambda frame: {"order": 1}, "order rises"),
        (lambda frame: {"jpeg_size": (8, 8)}, "only a JPEG"),
        (lambda frame: {"metadata_overrun": 0}, "without a metadata buffer"),
        (lambda frame: {"metadata_info": b""}, "reports its KSSTREAM_METADATA_INFO"),
        (lambda frame: {"metadata": frame.metadata * 2}, "cut to UsedSize"),
        (
            lambda frame: {"metadata_info": frame.metadata_info.replace(bytes(16), b"\1" * 16, 1)},
            "pointers to the metadata|BufferSize",
        ),
    ],
)
def test_the_contract_catches_a_careless_report(spoil, promise):
    class Careless(Simulator):
        def wait_read(self, read, timeout):
            reply = super().wait_read(read, timeout)
            return reply and replace(reply, frame=replace(reply.frame, **spoil(reply.frame)))

    with pytest.raises(AssertionError, match=promise):
        check_adapter(Careless(load_camera("reference")))


def test_the_contract_catches_an_ignored_header_size():
    class Ignoring(Simulator):
        def queue_read(self, pin, frame_size, header_size=0):
            return super().queue_read(pin, frame_size)

    with pytest.raises(AssertionError, match="header_size bytes"):
        check_adapter(Ignoring(load_camera("reference")))


@pytest.mark.parametrize(
    ("numbering", "outcome"), [("from_one", Outcome.PASSED), ("variable_only", Outcome.WARNED)]
)
def test_a_deeper_run_follows_the_confirmations_of_a_sequence(numbering, outcome):
    camera = reference(habits={"confirmation_index": numbering})
    (result,) = run(camera, "FM-14", depth=Depth.NIGHTLY).results
    assert result.outcome is outcome
    assert "was followed" not in result.observed
