"""A camera with a Device MFT, as each of its two layers shows it."""

from adapters.simulator.spec import CameraSpec, MftSpec
from ksmedia.errors import InputError

_CLSID = "{5B1C0A52-7D0E-4C55-9A31-6F2E8D40D3F7}"


def registered(spec: CameraSpec) -> CameraSpec:
    """With each camera's MFT named on its interface key, unless the file names one itself."""
    spec = spec.replace(partners=tuple(map(registered, spec.partners)))
    values = spec.registry.get("", {})
    if not spec.mft or any(name.lower().startswith("cameradevicemftclsid") for name in values):
        return spec
    return spec.replace(registry=spec.registry | {"": values | {"CameraDeviceMftClsid": _CLSID}})


def above_the_mft(spec: CameraSpec) -> CameraSpec:
    """The driver and its MFT together behave as one camera, which this describes."""
    mft = spec.mft or MftSpec()
    for key, hidden, offered in (
        ("hides", mft.hides, spec.controls),
        ("hides_classic", mft.hides_classic, spec.classic),
    ):
        if unknown := [name for name in hidden if name not in offered]:
            raise InputError(f"mft.{key}: the driver has no control {unknown[0]!r}")
    controls = {name: each for name, each in spec.controls.items() if name not in mft.hides}
    classic = {name: each for name, each in spec.classic.items() if name not in mft.hides_classic}
    return registered(spec).replace(
        controls=controls | mft.controls,
        classic=classic | mft.classic,
        pins=tuple(pin.replace(without_mft="streams") for pin in spec.pins),
        defects=(*spec.defects, *mft.defects),
        partners=tuple(map(above_the_mft, spec.partners)),
        mft=None,
    )
