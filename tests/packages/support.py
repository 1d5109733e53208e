"""What the package tests share."""

from collections.abc import Iterable
from pathlib import Path

from conformance.rules.packages.linting import lint
from reports.record import FINDINGS, DeviceReport, Outcome

USB_CAMERA = """\
[Version]
Class = Camera
ClassGuid = {CA3E7AB9-B4C3-4AE6-8251-579EF933890F}
[Manufacturer]
Lens = Models, NTamd64
[Models.NTamd64]
Lens = Webcam, USB\\VID_1209&PID_0001
[Webcam.NT.Interfaces]
Include = usbvideo.inf
Needs = USBVideo.NT.Interfaces
"""


def extension(body: str, hardware_id: str = "ACPI\\LENS0001&REV_02") -> str:
    return (
        "[Version]\nClass = Extension\n[Manufacturer]\nLens = Models, NTamd64\n"
        f"[Models.NTamd64]\nLens = More, {hardware_id}\n{body}\n"
    )


def linted(folder: Path, *texts: str) -> list[DeviceReport]:
    for number, text in enumerate(texts):
        (folder / f"{number}.inf").write_text(text, encoding="utf-8")
    return lint([folder])


def found(devices: Iterable[DeviceReport]) -> list[str]:
    results = (result for device in devices for result in device.results)
    return [f"{r.rule} {r.outcome}" for r in results if r.outcome in FINDINGS]


def fared(device: DeviceReport, rule: str) -> tuple[Outcome, str]:
    (result,) = (result for result in device.results if result.rule == rule)
    return result.outcome, result.observed
