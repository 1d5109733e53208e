"""Reading camera files: `extends`, checking, and the built-in cameras."""

import logging
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import msgspec

from adapters.simulator.clock import Clock
from adapters.simulator.defects import with_defects
from adapters.simulator.defects.catalogue import DEFECTS, control_lacking
from adapters.simulator.device_mft import above_the_mft, registered
from adapters.simulator.driver import Driver
from adapters.simulator.parts import Parts
from adapters.simulator.per_frame import offered_items
from adapters.simulator.spec import FORMAT, CameraSpec
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import InputError
from ksmedia.toml_files import explained, read_table

_BUILT_IN = {path.stem: path for path in sorted(Path(__file__).with_name("cameras").glob("*.toml"))}
_FILE_AND_DEFECTS = re.compile(r"(.*\.toml)(?:\+(.*))?", re.IGNORECASE | re.DOTALL)
_PROFILE_VALUES = ("oemcameraprofiles", "oemcameraprofileversion")
_MFT_SECTIONS = ("controls", "classic")
_NAMED_SECTIONS = (*_MFT_SECTIONS, "registry")
_MAX_EXTENDS_DEPTH = 32

RawTable = dict[str, Any]


def built_in_cameras() -> dict[str, str]:
    return {name: _built_in_table(name)["description"] for name in _BUILT_IN}


def load_camera(name_or_path: str) -> CameraSpec:
    """A built-in name or a TOML file, then any number of `+defect`."""
    if match := _FILE_AND_DEFECTS.fullmatch(name_or_path):
        source, defects = match[1], [] if match[2] is None else match[2].split("+")
    else:
        source, *defects = name_or_path.split("+")
    spec = with_defects(_finished(_load(source, Path(), ()), source), defects)
    for name in defects:
        if needed := control_lacking(spec, name):
            logging.getLogger("ksconform").warning(
                f"{name} is a defect of {needed}, which {spec.name} lacks. "
                f"It shows on sim:{DEFECTS[name].camera}"
            )
    return spec


def camera_from_table(table: RawTable) -> CameraSpec:
    """A parsed camera file. A file that it extends is sought from the current directory."""
    origin = "camera table"
    return _finished(_resolve(table, origin, Path(), ()), origin)


def _finished(table: RawTable, origin: str) -> CameraSpec:
    spec = msgspec.convert(table, CameraSpec)
    if not spec.pins:
        raise InputError(f"{origin}: pins: a camera needs a pin; list one or use `extends`")
    return registered(spec)


@cache
def _built_in_table(name: str) -> RawTable:
    return _load_file(_BUILT_IN[name], ())


def _load(source: str, folder: Path, chain: tuple[Path, ...]) -> RawTable:
    if source in _BUILT_IN:
        return _built_in_table(source)
    if "\0" in source or not re.search(r"[./\\]", source):
        raise InputError(
            f"no simulated camera {source!r}: give a .toml file or one of {', '.join(_BUILT_IN)}"
        )
    return _load_file(folder / source, chain)


def _load_file(path: Path, chain: tuple[Path, ...]) -> RawTable:
    table = read_table(path)
    if path.resolve() in chain:
        raise InputError(f"{path} extends itself, so the files form a cycle")
    if len(chain) >= _MAX_EXTENDS_DEPTH:
        raise InputError(f"{path} is more than {_MAX_EXTENDS_DEPTH} files deep")
    return _resolve({"name": path.stem} | table, str(path), path.parent, (*chain, path.resolve()))


def _resolve(table: RawTable, origin: str, folder: Path, chain: tuple[Path, ...]) -> RawTable:
    """The table merged over its base. Each file is checked here, so that errors name it."""
    try:
        merged = _inherit(table, folder, chain)
        partners = merged.get("partners")
        if "partners" in table and isinstance(partners, list):
            merged["partners"] = [
                _partner(partner, f"partners[{number}]", folder, chain)
                for number, partner in enumerate(partners)
            ]
        _check(merged)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    return merged


def _partner(table: object, where: str, folder: Path, chain: tuple[Path, ...]) -> RawTable:
    if not isinstance(table, dict) or "partners" in table:
        raise InputError(f"{where}: expected a camera table that has no partners of its own")
    return _resolve({"name": "partner"} | table | {"partners": ()}, where, folder, chain)


def _inherit(table: RawTable, folder: Path, chain: tuple[Path, ...]) -> RawTable:
    own = dict(table)
    _check_format(own.pop("format", FORMAT))
    base: RawTable = {}
    if (source := own.pop("extends", None)) is not None:
        if not isinstance(source, str):
            raise InputError("extends: expected the name of a camera or of a file")
        try:
            base = _load(source, folder, chain) | {"description": ""}
        except InputError as error:
            raise InputError(f"extends: {error}") from None
    if "pins" in own:
        base = _without_profiles(base)
    merged = _with_sections_switched(_merge(base, own), _NAMED_SECTIONS)
    merged = _switched(merged, ("mft",))
    if isinstance(mft := merged.get("mft"), dict):
        merged["mft"] = _with_sections_switched(mft, _MFT_SECTIONS)
    return merged


def _with_sections_switched(table: RawTable, sections: Collection[str]) -> RawTable:
    return table | {
        section: _switched(entries, entries)
        for section in sections
        if isinstance(entries := table.get(section), dict)
    }


def _switched(table: RawTable, names: Collection[str]) -> RawTable:
    """Of these entries, one that is `true` gets its defaults and one that is `false` goes."""
    return {
        name: {} if name in names and entry is True else entry
        for name, entry in table.items()
        if name not in names or entry is not False
    }


def _check_format(number: object) -> None:
    if type(number) is not int or number < 1:
        raise InputError(f"format: expected a whole number from 1, and got {number!r}")
    if number > FORMAT:
        raise InputError(
            f"format: {number} is newer than this ksconform reads ({FORMAT}); upgrade ksconform"
        )


def _without_profiles(base: RawTable) -> RawTable:
    """Profiles of either version are claims about pins, and go when the pins do."""
    registry = {
        path: {name: data for name, data in values.items() if name.lower() not in _PROFILE_VALUES}
        for path, values in base.get("registry", {}).items()
        if not re.match(r"\\*(profiles(\\|$)|[^\\]*,)", path, re.IGNORECASE)
    }
    return base | {"profiles": (), "partners": (), "registry": registry}


def _merge(base: RawTable, own: RawTable) -> RawTable:
    merged = dict(base)
    for key, value in own.items():
        old = base.get(key)
        both_tables = isinstance(old, dict) and isinstance(value, dict)
        merged[key] = _merge(base[key], value) if both_tables else value
    return merged


def _check(table: RawTable) -> None:
    _check_entries(table, _NAMED_SECTIONS)
    if isinstance(mft := table.get("mft"), dict):
        with _under("mft"):
            _check_entries(mft, _MFT_SECTIONS)
    spec = _convert(table, "")
    with_defects(spec, ())
    if spec.crash.on_set and spec.crash.on_set not in BY_NAME:
        raise InputError(f"crash.on_set: unknown control (known: {', '.join(BY_NAME)})")
    # Building a driver derives every range, control and profile, which is what finds bad ones.
    Driver(spec, Clock(), Parts(), [])
    offered_items(spec)
    if spec.mft:
        served = above_the_mft(spec)
        with _under("mft"):  # the driver's own keys have passed
            Driver(with_defects(served, ()), Clock(), Parts(), [])
    references = [camera.device.reference.casefold() for camera in (spec, *spec.partners)]
    if len(set(references)) < len(references):
        raise InputError("partners: each camera needs a device.reference of its own")


@contextmanager
def _under(section: str) -> Iterator[None]:
    """Every error starts with its key, which is then one of this section."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{section}.{error}") from None


def _check_entries(table: RawTable, sections: Collection[str]) -> None:
    """msgspec leaves dictionary keys out of its messages, so try the entries one by one."""
    for section in sections:
        entries = table.get(section)
        for name, entry in entries.items() if isinstance(entries, dict) else ():
            if section == "registry" and isinstance(entry, dict):
                for value_name, data in entry.items():
                    _convert({section: {name: {value_name: data}}}, f".{name!r}.{value_name}")
            else:
                _convert({section: {name: entry}}, f".{name}")


def _convert(table: RawTable, entry: str) -> CameraSpec:
    try:
        return msgspec.convert(table, CameraSpec)
    except msgspec.ValidationError as error:
        place, cause = explained(error, CameraSpec)
        key = re.sub(r"(\[\.\.\.\])+", lambda _: entry, place, count=1)
        raise InputError(f"{key}: {cause}" if key else cause) from None
