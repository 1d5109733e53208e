"""A driver package: INF, INX and .reg files merged into the cameras that they register."""

from collections import Counter
from collections.abc import Sequence, Set
from pathlib import Path
from uuid import UUID

from msgspec.structs import replace

from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.packages.inf import read_inf
from ksmedia.packages.inf_writes import Layer, Role, Write, WriteBudget, build_key, holds_profiles
from ksmedia.packages.reg_file import is_reg_file, read_reg_file
from ksmedia.registry import CameraInterface
from ksmedia.text_files import read_text

MAX_CAMERAS = 256

CAMERA_CATEGORIES = (guids.KSCATEGORY_VIDEO_CAMERA, guids.KSCATEGORY_SENSOR_CAMERA)
_VIDEO_CATEGORIES = (*CAMERA_CATEGORIES, guids.KSCATEGORY_VIDEO)

# The name of an interface's root key, where only extension INFs were read.
EXTENSION_ONLY = "(extension only)"

_Stack = tuple[Layer, ...]  # all that is written to one camera, in the order of installation


def read_package(paths: Sequence[Path]) -> tuple[CameraInterface, ...]:
    """The cameras of these files. Base INFs take effect first, then extensions, then the rest."""
    budget = WriteBudget()
    files = [layers for path in dict.fromkeys(paths) if (layers := _read_file(path, budget))]
    stacks: dict[object, list[_Stack]] = {}
    for layers in sorted(files, key=lambda layers: layers[0].role.value):
        by_filter: dict[object, list[Layer]] = {}
        for layer in layers:
            by_filter.setdefault(_identity(layer), []).append(layer)
        for identity, variants in by_filter.items():
            stacks[identity] = _stacked(stacks.get(identity, []), variants)
    found = [stack for variants in stacks.values() for stack in variants]
    if not found:
        raise InputError(
            f"no camera found in {', '.join(map(str, paths)) or 'no files'}: expected AddInterface "
            "with a camera category, an exported camera interface key, or profile values"
        )
    _check_count(len(found), found[-1][-1])
    return _named_apart([_camera(stack, budget) for stack in found], found)


def lacks_base(interface: CameraInterface) -> bool:
    """Whether what the key does not hold may be in a base INF that was not read."""
    return interface.key.name == EXTENSION_ONLY


def _read_file(path: Path, budget: WriteBudget) -> list[Layer]:
    text = read_text(path)
    read = read_reg_file if is_reg_file(text) or path.suffix.lower() == ".reg" else read_inf
    return [
        layer
        for layer in read(text, str(path), budget)
        if any(c in _VIDEO_CATEGORIES or holds_profiles(w) for c, w in layer.writes.items())
    ]


def _identity(layer: Layer) -> object:
    """Without a reference string, only a section or key of the same name is the same filter."""
    return (layer.label.casefold(),) if layer.reference is None else layer.reference.casefold()


def _check_count(cameras: int, last: Layer) -> None:
    if cameras > MAX_CAMERAS:
        raise InputError(f"{last.origin}: more than the limit of {MAX_CAMERAS} cameras")


def _stacked(stacks: list[_Stack], variants: list[Layer]) -> list[_Stack]:
    """Lay one file's variants of a filter (by model or architecture) over those read so far."""
    _check_count(max(len(stacks), len(variants)), variants[-1])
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


def _camera(stack: _Stack, budget: WriteBudget) -> CameraInterface:
    first = stack[0]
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
    if chosen not in CAMERA_CATEGORIES:
        categories = [c for c in categories if c not in CAMERA_CATEGORIES]
        if first.role is not Role.BASE:
            categories = []  # the camera categories may be in what was not exported or given
    alone = all(layer.role is Role.EXTENSION for layer in stack)
    key = build_key(EXTENSION_ONLY if alone else "", keys[chosen], first.origin)
    friendly = key.value("FriendlyName")
    name = friendly.data if friendly and isinstance(friendly.data, str) else ""
    if name.startswith("@"):  # Windows stores "@file,%token%;text"
        name = name.partition(";")[2]
    if not name.strip():
        name = first.label if first.role is Role.LOOSE else first.reference or first.label
    return CameraInterface(name, first.reference or "", tuple(categories), key, first.origin)


def _named_apart(
    cameras: list[CameraInterface], stacks: list[_Stack]
) -> tuple[CameraInterface, ...]:
    suffixes = [
        [camera.reference for camera in cameras],
        [stack[-1].label for stack in stacks],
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
