"""A driver package: INF, INX and .reg files merged into the cameras that they register."""

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from pathlib import Path
from uuid import UUID

from msgspec.structs import replace

from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.packages.devices import cameras_among, installed_with, of_camera_class
from ksmedia.packages.folders import package_files
from ksmedia.packages.inf import InfContent, read_inf
from ksmedia.packages.inf_syntax import BARE_LINES
from ksmedia.packages.inf_writes import (
    Layer,
    Role,
    Write,
    WriteBudget,
    build_key,
    concerns_camera,
    holds_profiles,
)
from ksmedia.packages.reg_file import is_reg_file, read_reg_file
from ksmedia.registry import CameraInterface, Install, Location, RegistryKey
from ksmedia.text_files import read_text

MAX_CAMERAS = 256

CAMERA_CATEGORIES = (guids.KSCATEGORY_VIDEO_CAMERA, guids.KSCATEGORY_SENSOR_CAMERA)
_VIDEO_CATEGORIES = (*CAMERA_CATEGORIES, guids.KSCATEGORY_VIDEO)

# The name of an interface's root key, where only extension INFs or bare lines were read.
EXTENSION_ONLY = "(extension only)"
_UNREAD = {
    EXTENSION_ONLY: "the base INF of this extension was not given",
    BARE_LINES: "the INF that these lines belong to was not given",
}

_Stack = tuple[Layer, ...]  # all that is written to one camera, in the order of installation


def read_package(paths: Sequence[Path]) -> tuple[CameraInterface, ...]:
    """The cameras of these files and folders."""
    if cameras := cameras_in((str(file), read_text(file)) for file in package_files(paths)):
        return cameras
    raise InputError(
        f"no camera found in {', '.join(map(str, paths)) or 'no files'}: expected AddInterface "
        "with a camera category, an exported camera interface key, or a camera's registry values"
    )


def cameras_in(texts: Iterable[tuple[str, str]]) -> tuple[CameraInterface, ...]:
    """From file names and contents. Base INFs take effect first, then extensions, then the rest."""
    budget = WriteBudget()
    contents = [_read_file(name, text, budget) for name, text in texts]
    stacks = _stacks([content.layers for content in contents if content.layers])
    taken = {id(each) for stack in stacks for layer in stack for each in layer.installs}
    spare = [each for content in contents for each in content.installs if id(each) not in taken]
    cameras = [_camera(stack, spare, budget) for stack in stacks]
    taken = {id(each) for camera in cameras for each in camera.installs}
    spare = [each for each in spare if id(each) not in taken]
    if spare:
        budget.spend(len(spare) * sum(each.is_extension for each in spare), spare[0].origin)
    unlisted = cameras_among(spare) or ([] if cameras else of_camera_class(spare))
    inherited = [_inherited(installs) for installs in unlisted]
    labels = [stack[-1].label for stack in stacks] + [camera.name for camera in inherited]
    cameras += inherited
    _check_count(len(cameras), cameras[-1].origin if cameras else None)
    return _named_apart([_with_companions(camera, spare) for camera in cameras], labels)


def _stacks(files: list[list[Layer]]) -> list[_Stack]:
    stacks: dict[object, list[_Stack]] = {}
    for layers in sorted(files, key=lambda layers: layers[0].role.value):
        by_filter: dict[object, list[Layer]] = {}
        for layer in layers:
            by_filter.setdefault(_identity(layer), []).append(layer)
        for identity, variants in by_filter.items():
            stacks[identity] = _stacked(stacks.get(identity, []), variants)
    found = [stack for variants in stacks.values() for stack in variants]
    _check_count(len(found), found[-1][-1].origin if found else None)
    return found


def lacks_base(interface: CameraInterface) -> str:
    """Why what the key does not hold may be in an INF that was not read; else empty."""
    return _UNREAD.get(interface.key.name, "")


def _read_file(name: str, text: str, budget: WriteBudget) -> InfContent:
    if is_reg_file(text) or name.casefold().endswith(".reg"):
        layers, installs = read_reg_file(text, name, budget), list[Install]()
    else:
        layers, installs = read_inf(text, name, budget)
    return InfContent(list(filter(_is_camera, layers)), installs)


def _is_camera(layer: Layer) -> bool:
    return any(
        category in _VIDEO_CATEGORIES or any(concerns_camera(w.path, w.value.name) for w in writes)
        for category, writes in layer.writes.items()
    )


def _identity(layer: Layer) -> object:
    """Without a reference string, only a section or key of the same name is the same filter."""
    return (layer.label.casefold(),) if layer.reference is None else layer.reference.casefold()


def _check_count(cameras: int, last: Location | None) -> None:
    if cameras > MAX_CAMERAS:
        raise InputError(f"{last}: more than the limit of {MAX_CAMERAS} cameras")


def _stacked(stacks: list[_Stack], variants: list[Layer]) -> list[_Stack]:
    """Lay one file's variants of a filter (by model or architecture) over those read so far."""
    _check_count(max(len(stacks), len(variants)), variants[-1].origin)
    fits = [[layer for layer in variants if _extends(layer, stack)] for stack in stacks]
    uses = Counter(id(layer) for layers in fits for layer in layers)
    for layers in fits:
        if len(layers) > 1 and any(uses[id(layer)] > 1 for layer in layers):
            raise InputError(
                f"{layers[1].origin}: [{layers[0].label}] and [{layers[1].label}] both extend "
                f"'{layers[0].reference}', which the other files install in several ways, so it "
                "is unclear which goes with which; lint this file alone"
            )
    merged: list[_Stack] = []
    for stack, layers in zip(stacks, fits, strict=True):
        merged += [(*stack, layer) for layer in layers] or [stack]
    return merged + [(layer,) for layer in variants if not uses[id(layer)]]


def _extends(layer: Layer, stack: _Stack) -> bool:
    def agree(ours: Set[object], theirs: Set[object]) -> bool:
        return not ours or not theirs or bool(ours & theirs)

    def kinds(of: Layer) -> set[object]:
        return {category for category in of.writes if category in CAMERA_CATEGORIES}

    return layer.role is not Role.BASE and all(
        agree(layer.architectures, below.architectures)
        and agree({layer.device} - {""}, {below.device} - {""})
        and agree(kinds(layer), kinds(below))
        for below in stack
    )


def _camera(stack: _Stack, spare: list[Install], budget: WriteBudget) -> CameraInterface:
    first = stack[0]
    own = [install for layer in stack for install in layer.installs]
    budget.spend(len(own) * len(spare), first.origin)
    joined = installed_with(own, spare)
    categories = list(dict.fromkeys(c for layer in stack for c in layer.writes if c))
    # Each category has a key of its own. The camera's is the first of these to hold profiles.
    preferred = dict.fromkeys([c for c in _VIDEO_CATEGORIES if c in categories] + categories)
    keys: dict[UUID | None, list[Write]] = {}
    for category in preferred or [None]:
        keys[category] = [
            write
            for layer in stack
            for write in layer.writes.get(None, layer.writes.get(category, []))
        ]
        budget.spend(len(keys[category]), first.origin)
    chosen = next((c for c in keys if holds_profiles(keys[c])), next(iter(keys)))
    also_under = [
        c for c in categories if c in CAMERA_CATEGORIES and chosen not in CAMERA_CATEGORIES
    ]
    if chosen not in CAMERA_CATEGORIES:
        categories = [c for c in categories if c not in CAMERA_CATEGORIES]
        if first.role is not Role.BASE:
            categories = []  # the camera categories may be in what was not exported or given
    alone = all(layer.role is Role.EXTENSION for layer in stack)
    alone &= all(install.is_extension for install in joined)
    is_bare = all(layer.label == BARE_LINES for layer in stack)
    key = build_key(EXTENSION_ONLY if alone else BARE_LINES * is_bare, keys[chosen], first.origin)
    friendly = key.value("FriendlyName")
    name = friendly.data if friendly and isinstance(friendly.data, str) else ""
    if name.startswith("@"):  # Windows stores "@file,%token%;text"
        name = name.partition(";")[2]
    if not name.strip():
        name = first.label if first.role is Role.LOOSE else first.reference or first.label
    return CameraInterface(
        name,
        first.reference or "",
        tuple(categories),
        key,
        first.origin,
        also_under=tuple(also_under),
        installs=(*own, *joined),
    )


def _inherited(installs: list[Install]) -> CameraInterface:
    first = installs[0]
    key = RegistryKey(EXTENSION_ONLY if first.is_extension else "")
    return CameraInterface(first.section, "", (), key, first.origin, installs=tuple(installs))


def _with_companions(camera: CameraInterface, spare: list[Install]) -> CameraInterface:
    """A software component of the package may bring the camera's Device MFT."""
    own = {install.origin.file for install in camera.installs}
    others = (each for each in spare if each.servers and each.origin.file not in own)
    return replace(camera, companions=tuple(others))


def _named_apart(cameras: list[CameraInterface], labels: list[str]) -> tuple[CameraInterface, ...]:
    suffixes = [
        [camera.reference for camera in cameras],
        labels,
        [str(number) for number in range(1, len(cameras) + 1)],
    ]
    names = [camera.name for camera in cameras]
    for suffix in suffixes:
        uses, with_suffix = Counter(names), Counter(zip(names, suffix, strict=True))
        names = [
            f"{name} ({extra})" if with_suffix[name, extra] < uses[name] and extra else name
            for name, extra in zip(names, suffix, strict=True)
        ]
    return tuple(replace(camera, name=name) for camera, name in zip(cameras, names, strict=True))
