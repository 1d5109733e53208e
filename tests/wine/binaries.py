"""Cross-compiles the test driver, the media source and the shims."""

from collections.abc import Sequence
from pathlib import Path

from .tools import COMPILER, RigError, refresh, run_tool

DRIVER_SOURCES = Path(__file__).parent / "driver"
MEDIA_SOURCE_SOURCES = Path(__file__).parent / "source"
SHIM_SOURCES = Path(__file__).parent / "shims"
_COMMON_OPTIONS = ("-std=gnu11", "-O1", "-Wall", "-Wextra", "-Werror")


def build_driver(target: Path) -> None:
    options = [
        *("-isystem", str(_ddk_headers())),
        *("-shared", "-nostdlib", "-Wl,--subsystem,native", "-Wl,-e,DriverEntry"),
        *("-Wl,--exclude-all-symbols", "-lntoskrnl", "-lhal", "-lmincore"),
    ]
    _compile(target, sorted(DRIVER_SOURCES.glob("*.[ch]")), options)


def build_media_source(target: Path) -> None:
    libraries = ("mfplat", "mfuuid", "ksuser", "ksguid", "setupapi", "ole32", "uuid")
    options = ["-shared", *(f"-l{name}" for name in libraries)]
    _compile(target, sorted(MEDIA_SOURCE_SOURCES.glob("*.[ch]")), options)


def build_ksuser(target: Path) -> None:
    _compile(target, [SHIM_SOURCES / "ksuser.c", DRIVER_SOURCES / "rig_ioctl.h"], ["-shared"])


def build_cfgmgr32(target: Path) -> None:
    _compile(target, [SHIM_SOURCES / "cfgmgr32.c"], ["-shared", "-lole32"])


def build_behaviour_loader(target: Path) -> None:
    files = [SHIM_SOURCES / "load_behaviour.c", DRIVER_SOURCES / "rig_ioctl.h"]
    _compile(target, [*files, *sorted(MEDIA_SOURCE_SOURCES.glob("behaviour.[ch]"))], [])


def build_python_launcher(target: Path, python_dll: Path) -> None:
    _compile(target, [SHIM_SOURCES / "python.c"], ["-municode", str(python_dll)])


def _compile(target: Path, files: Sequence[Path], options: Sequence[str]) -> None:
    stamp = target.with_name(f"{target.name}.stamp")
    if not target.exists():
        stamp.unlink(missing_ok=True)
    sources = [file for file in files if file.suffix == ".c"]
    refresh(
        stamp,
        [*files, *_COMMON_OPTIONS, *options],
        lambda: run_tool(COMPILER, *_COMMON_OPTIONS, *sources, *options, "-o", target),
    )


def _ddk_headers() -> Path:
    """mingw's kernel headers include each other by bare name, so their folder must be named."""
    import_library = Path(run_tool(COMPILER, "-print-file-name=libntoskrnl.a").strip())
    headers = import_library.resolve().parent.parent / "include" / "ddk"
    if not headers.is_dir():
        raise RigError(f"mingw's kernel headers are not in {headers}")
    return headers
