"""How a camera is registered, whether read from Windows or from the files that install it."""

from enum import StrEnum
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
PLATFORM_DMFT_CLSID = "{3D096DDE-8971-4AD5-98F9-C74F56492630}"
_EXTENSION_CLASS = "{e2f84ce7-8efa-411c-aa69-97454ca4cb57}"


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


class SetupClass(Struct, frozen=True):
    """Class and ClassGuid, as an INF's Version section spells them."""

    name: str
    guid: str
    origin: Location

    @property
    def is_extension(self) -> bool:
        return self.name.casefold() == "extension" or self.guid.casefold() == _EXTENSION_CLASS


class ComRoute(StrEnum):
    GLOBAL = "global"  # AddReg to HKCR or HKLM
    DEVICE_KEY = "device key"  # AddReg to the software key
    DIRECTIVE = "directive"  # AddComServer


class ComServer(Struct, frozen=True, omit_defaults=True):
    clsid: UUID
    route: ComRoute
    file: str
    origin: Location
    wow: bool = False  # for 32-bit processes on a 64-bit system


class Hidden(Struct, frozen=True, omit_defaults=True):
    """The directive, if any, by which something that was not read adds to each part."""

    interfaces: str = ""
    hardware: str = ""
    software: str = ""  # with files and COM classes


class Install(Struct, frozen=True, omit_defaults=True):
    """What one install section of an INF does, apart from writing interface keys."""

    section: str
    origin: Location
    setup_class: SetupClass | None = None  # None without a Version section
    hardware_ids: tuple[str, ...] = ()  # in lower case
    first_build: int = 0
    end_build: int | None = None  # from which Windows chooses another section
    hardware: tuple[RegistryValue, ...] = ()  # camera values only
    software: tuple[RegistryValue, ...] = ()
    servers: tuple[ComServer, ...] = ()
    files: tuple[str, ...] = ()  # that it copies
    hidden: Hidden = Hidden()

    @property
    def is_extension(self) -> bool:
        return bool(self.setup_class and self.setup_class.is_extension)


class DeviceNode(Struct, frozen=True, omit_defaults=True):
    """What only an installed camera tells."""

    hardware: tuple[RegistryValue, ...] | None = None  # camera values only; None if unreadable
    container: str = ""
    pld: str = ""  # the ACPI _PLD buffer as hex text


class CameraInterface(Struct, frozen=True, omit_defaults=True):
    """One camera filter as it is registered."""

    name: str
    reference: str  # the interface's reference string, usually the filter's braced GUID
    categories: tuple[UUID, ...]  # empty where the source does not tell
    key: RegistryKey
    origin: Location | None = None
    studio_effects: bool = False  # an interface property, so only a live camera tells
    also_under: tuple[UUID, ...] = ()  # camera categories whose key is another than `key`
    installs: tuple[Install, ...] = ()  # of its base INF, one for each model, and its extensions
    companions: tuple[Install, ...] = ()  # of other devices in the package, with its COM classes
    node: DeviceNode | None = None

    @property
    def is_inherited(self) -> bool:
        """Whether its INF has no AddInterface for it."""
        return bool(self.installs and not (self.categories or self.also_under or self.key.origin))


def plug_ins(camera: CameraInterface) -> tuple[str, ...]:
    """The user-mode plug-ins that may stand between applications and this filter."""
    key = camera.key
    # Windows ignores the single CLSID where there is a chain.
    chain = _texts(key, "CameraDeviceMftClsidChain") or _texts(key, "CameraDeviceMftClsid")
    names = [
        _PLATFORM_DMFT if clsid.upper() == PLATFORM_DMFT_CLSID else f"Device MFT {clsid}"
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
    """A plug-in that runs stays in the way, whatever a package says. So does the device node."""
    if declared.is_inherited:
        return replace(installed, installs=declared.installs, companions=declared.companions)
    values = (installed.key.value(name) for name in _PLUG_IN_VALUES if not declared.key.value(name))
    key = replace(declared.key, values=(*declared.key.values, *filter(None, values)))
    return replace(declared, key=key, studio_effects=installed.studio_effects, node=installed.node)


def _texts(key: RegistryKey, name: str) -> list[str]:
    value = key.value(name)
    if value is None or isinstance(value.data, int):
        return []
    texts = (value.data,) if isinstance(value.data, str) else value.data
    return [text.strip() for text in texts if text.strip()]
