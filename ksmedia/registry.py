"""A camera's device interface key, whether read from Windows or from the files that write it."""

from uuid import UUID

from msgspec import Struct
from msgspec.structs import replace

REG_SZ = 1
REG_EXPAND_SZ = 2
REG_BINARY = 3
REG_DWORD = 4
REG_MULTI_SZ = 7
REG_QWORD = 11

_PLUG_IN_VALUES = (
    "CameraDeviceMftClsidChain", "CameraDeviceMftClsid", "EnablePlatformDmft",
    "CameraPostProcessingPluginCLSID",
)  # fmt: skip
_PLATFORM_DMFT = "Platform DMFT"
_PLATFORM_DMFT_CLSID = "{3D096DDE-8971-4AD5-98F9-C74F56492630}"


class Location(Struct, frozen=True):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class RegistryValue(Struct, frozen=True, omit_defaults=True):
    name: str
    kind: int
    data: str | int | tuple[str, ...]  # binary data is hex text
    origin: Location | None = None


class RegistryKey(Struct, frozen=True, omit_defaults=True):
    """Names are looked up as Windows does, without regard to case."""

    name: str = ""
    values: tuple[RegistryValue, ...] = ()
    subkeys: tuple["RegistryKey", ...] = ()
    origin: Location | None = None

    def value(self, name: str) -> RegistryValue | None:
        return next((v for v in self.values if v.name.casefold() == name.casefold()), None)

    def subkey(self, name: str) -> "RegistryKey | None":
        return next((k for k in self.subkeys if k.name.casefold() == name.casefold()), None)


class CameraInterface(Struct, frozen=True, omit_defaults=True):
    """One camera filter as it is registered."""

    name: str
    reference: str  # the interface's reference string, usually the filter's braced GUID
    categories: tuple[UUID, ...]  # empty where the source does not tell
    key: RegistryKey
    origin: Location | None = None
    studio_effects: bool = False  # an interface property, so only a live camera tells


def plug_ins(camera: CameraInterface) -> tuple[str, ...]:
    """The user-mode plug-ins that may stand between applications and this filter."""
    key = camera.key
    # Windows ignores the single CLSID where there is a chain.
    chain = _texts(key, "CameraDeviceMftClsidChain") or _texts(key, "CameraDeviceMftClsid")
    names = [
        _PLATFORM_DMFT if clsid.upper() == _PLATFORM_DMFT_CLSID else f"Device MFT {clsid}"
        for clsid in chain
    ]
    enabled = key.value("EnablePlatformDmft")
    if enabled and isinstance(enabled.data, int) and enabled.data and _PLATFORM_DMFT not in names:
        names.insert(0, _PLATFORM_DMFT)
    names += [f"driver MFT {clsid}" for clsid in _texts(key, "CameraPostProcessingPluginCLSID")]
    if camera.studio_effects:
        names.append("Windows Studio Effects")
    return tuple(names)


def with_plug_ins_of(installed: CameraInterface, declared: CameraInterface) -> CameraInterface:
    """A plug-in that runs stays in the way, whatever a package says."""
    values = (installed.key.value(name) for name in _PLUG_IN_VALUES if not declared.key.value(name))
    key = replace(declared.key, values=(*declared.key.values, *filter(None, values)))
    return replace(declared, key=key, studio_effects=installed.studio_effects)


def _texts(key: RegistryKey, name: str) -> list[str]:
    value = key.value(name)
    if value is None or isinstance(value.data, int):
        return []
    texts = (value.data,) if isinstance(value.data, str) else value.data
    return [text.strip() for text in texts if text.strip()]
