"""The files of a package that is given as a folder."""

import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from ksmedia.errors import InputError

_SUFFIXES = (".inf", ".inx", ".reg")


def package_files(paths: Sequence[Path]) -> list[Path]:
    """Each file once, however often and by whatever path it is named."""
    files: dict[str, Path] = {}
    for path in paths:
        found = list(_below(path)) if os.path.isdir(path) else [path]  # noqa: PTH112
        if not found:
            raise InputError(f"{path} holds no INF, INX or .reg file")
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values())


def _below(folder: Path) -> Iterator[Path]:
    """In the same order on every system. Names that start with a dot belong to tools."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror or error}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted((f for f in folders if not f.startswith(".")), key=str.casefold)
        for name in sorted(names, key=str.casefold):
            if name.casefold().endswith(_SUFFIXES) and not name.startswith("."):
                yield Path(parent, name)
