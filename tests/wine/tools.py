"""Host programs that the rig needs, and skipping work whose inputs have not changed."""

import hashlib
import shutil
import subprocess
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

COMPILER = "x86_64-w64-mingw32-gcc"
_DEBIAN_PACKAGES = {"wine": "wine wine64", "wineserver": "wine", COMPILER: "gcc-mingw-w64-x86-64"}


class RigError(RuntimeError):
    """The rig could not be set up or driven. Says nothing about the product."""


class MissingToolError(RigError):
    """A program that the rig needs is not installed."""


def require_tools() -> None:
    missing = [tool for tool in _DEBIAN_PACKAGES if shutil.which(tool) is None]
    if missing:
        packages = dict.fromkeys(" ".join(_DEBIAN_PACKAGES[tool] for tool in missing).split())
        raise MissingToolError(
            f"the Wine rig needs {', '.join(missing)} on PATH; on Debian: "
            f"apt-get install --no-install-recommends {' '.join(packages)}"
        )


def run_tool(*command: str | Path, env: Mapping[str, str] | None = None) -> str:
    """Run a host program and return what it printed."""
    result = subprocess.run(
        command, stdin=subprocess.DEVNULL, capture_output=True, text=True, env=env, check=False
    )
    return output_of(result)


def output_of(result: subprocess.CompletedProcess[str]) -> str:
    if result.returncode != 0:
        raise RigError(
            f"{' '.join(map(str, result.args))} exited with {result.returncode}\n"
            f"{result.stdout}{result.stderr}"
        )
    return result.stdout


def refresh(stamp: Path, inputs: Iterable[Path | str], build: Callable[[], object]) -> bool:
    """Call `build` unless it last succeeded with the same inputs. Return whether it ran."""
    digest = hashlib.sha256()
    for item in inputs:
        content = item.read_bytes() if isinstance(item, Path) else item.encode()
        digest.update(hashlib.sha256(content).digest())
    if stamp.exists() and stamp.read_text() == digest.hexdigest():
        return False
    stamp.unlink(missing_ok=True)
    build()
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.write_text(digest.hexdigest())
    return True
