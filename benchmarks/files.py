"""How `lint` grows with its input."""

import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.measuring import best_seconds, ratio
from conformance.rules.packages.linting import lint

_PROFILES = 25
_USUAL_ENTRIES = 20  # a pin; that makes about 100 KB in UTF-16, like the largest vendor files


def _inf(path: Path, entries: int) -> Path:
    keys = [f"KSCAMERAPROFILE_VideoRecording,{index}" for index in range(_PROFILES)]
    lines = ["[Profiles]", f'HKR,,OEMCameraProfiles,,"{";".join(keys)}"']
    for key in keys:
        pin = f'HKR,"{key}\\PINNAME_VIDEO_CAPTURE"'
        lines.append(f"{pin},MediaCount,0x10001,{entries}")
        lines += [f'{pin},Media{n},,"%SIZE%,30,1,0,0,0,0,0"' for n in range(entries)]
    path.write_text("\n".join([*lines, "[Strings]", 'SIZE = "1280, 720"']), encoding="utf-16")
    return path


def _peak_megabytes(path: Path) -> float:
    tracemalloc.start()
    lint([path])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def ten_times_the_inf() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        files = [_inf(Path(folder, f"{n}.inf"), n * _USUAL_ENTRIES) for n in (10, 1)]
        label = f"at ten times a {files[1].stat().st_size // 1000} KB INF"
        yield ratio(f"time {label}", *best_seconds(*(partial(lint, [file]) for file in files)))
        yield ratio(f"memory {label}", *map(_peak_megabytes, files), "MB")
