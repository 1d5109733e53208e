"""Small records for the tests of the renderings."""

from typing import Any

from ksmedia.controls.model import SDK_PREFIX
from reports.compare import device_changes, device_pairs
from reports.record import (
    DeviceReport,
    EarlierRun,
    Latency,
    Level,
    Outcome,
    PhotoSequence,
    ProfileLine,
    ProfileSummary,
    Report,
    Result,
    SizeGrid,
    StreamedFormat,
    TriedSize,
    verdict_of,
)

ZOOM, ISO = SDK_PREFIX + "ZOOM", SDK_PREFIX + "ISO"
SOURCE = "https://learn.microsoft.com/windows-hardware/drivers/stream/camera-profiles"
MARKUP = "\"'></title></script></style><script>window.ran=1</script><img src=x onerror=ran=1>"


def result(rule: str, outcome: Outcome = Outcome.PASSED, subject: str = "", **rest: Any) -> Result:
    usual: dict[str, Any] = {
        "name": "some-rule",
        "topic": "Header",
        "level": Level.MUST,
        "source": SOURCE,
    }
    return Result(rule=rule, outcome=outcome, subject=subject, **usual | rest)


def camera(*results: Result, **rest: Any) -> DeviceReport:
    usual: dict[str, Any] = {"name": "cam", "simulated": True}
    return DeviceReport(results=list(results), **usual | rest)


def report_of(*devices: DeviceReport, **rest: Any) -> Report:
    usual: dict[str, Any] = {
        "verdict": verdict_of(devices),
        "suite_version": "1.0",
        "command": "run",
    }
    return Report(devices=list(devices), **usual | rest)


def mixed_camera(**rest: Any) -> DeviceReport:
    return camera(
        result("H-1", subject=ZOOM),
        result("H-1", Outcome.FAILED, ISO, expected="Version=1", observed="Version=0"),
        result("H-10", Outcome.WARNED, ZOOM, level=Level.SHOULD, observed="late"),
        result("H-10", subject=ISO, level=Level.SHOULD),
        result("H-16", subject=ZOOM, level=Level.INFO, observed="it was refused"),
        result("V2-1", Outcome.UNSUPPORTED, topic="Profiles", observed="no V2 profiles"),
        result("V2-2", Outcome.UNSUPPORTED, topic="Profiles", observed="no V2 profiles"),
        **rest,
    )


def streamed(**members: Any) -> StreamedFormat:
    usual: dict[str, Any] = {
        "pin": 0, "role": "capture", "subtype": "NV12", "width": 640, "height": 480,
        "interval": 333_333, "frames": 4, "span": 999_999, "stamped": True, "frame_bytes": 460_800,
        "drops": 0, "first_frame": 3_000_000, "gaps": (333_333,) * 3,
    }  # fmt: skip
    return StreamedFormat(**usual | members)


def report_full_of(text: str) -> Report:
    """Every section is present, and every string in the record holds `text`."""
    names = ("name", "topic", "expected", "observed", "source", "location", "waiver", "blocked_by")
    fields: dict[str, Any] = dict.fromkeys(names, text)
    fields |= {"reproduction": text, "calls": (text,) * 30, "also_observed": (text,) * 9}
    tried = (TriedSize(2, 2, True, False),)
    device = camera(
        *(
            result(text + rule, outcome, SDK_PREFIX + text + subject, level=Level.INFO, **fields)
            for outcome in Outcome
            for rule, subject in ((outcome, "A"), (outcome, "B"), (f"only {outcome}", "A"))
        ),
        **dict.fromkeys(("name", "spec", "host", "recording", "incomplete"), text),
        hardware_ids=[text],
        facts={text: text, "left changed": text},
        profiles=[ProfileSummary(text, 0)],
        profile_lines=[ProfileLine(text, text, text, text, text)],
        controls={text: text},
        ranges=[text],
        latencies=[Latency(text, text, 1, 1, 1)],
        earlier=EarlierRun(text, text, (text,)),
        photo_sequences=[PhotoSequence(text, (2, 1), (0, 5_000_000))],
        streams=[streamed(role=text, subtype=text)],
        size_grids=[SizeGrid(text, (2, high, 2), (2, 2, 2), tried) for high in (2, 8)],
    )
    run = dict.fromkeys(("suite_version", "command", "depth"), text)
    return report_of(device, selection=[text], notices=[text], host={text: text}, **run)


def changes(old, new):
    return [change for pair in device_pairs(old, new) for change in device_changes(*pair, new)]
