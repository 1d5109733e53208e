"""A Windows Python and a test camera under Wine. README.md lists the camera's behaviours."""

import contextlib
import fcntl
import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from . import binaries, windows_python
from .listed_devices import ListedDevice, additions, removals
from .prefix import Prefix, kill_process_group, windows_path
from .tools import MissingToolError, RigError, output_of, refresh, require_tools

__all__ = ["DEVICE_PATH", "SCRIPTS", "MissingToolError", "Rig", "RigError", "windows_path"]

_INTERFACE_NAME = "ROOT#CAMERA#0000#{e5323777-f976-4f5b-9b55-b94699c46e44}"
DEVICE_PATH = rf"\\?\{_INTERFACE_NAME}"
SCRIPTS = Path(__file__).with_name("scripts")
_UNKNOWN_BEHAVIOUR_EXIT_CODE = 2
_LOAD_TIMEOUT_S = 20


def default_cache() -> Path:
    if chosen := os.environ.get("KSCONFORM_WINE_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "ksconform-wine"


@contextlib.contextmanager
def _on_one_core(number: int) -> Iterator[None]:
    """Every stat crosses three Wine processes, and a virtual machine is slow to wake a core."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {sorted(allowed)[number % len(allowed)]})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


class Rig:
    """Entering builds what is out of date, boots Wine and loads the conforming camera.

    A cache serves one rig of each number at a time; a second waits for the first to exit.
    """

    windows_path = staticmethod(windows_path)

    def __init__(self, cache: Path | None = None, number: int = 0) -> None:
        self.cache = (cache or default_cache()).resolve() / str(number)
        self._number = number
        self._prefix = Prefix(self.cache / "prefix")
        self._behaviour_loader = self.cache / "load_behaviour.exe"
        self._user_base = self.cache / "packages"
        self._removals = self.cache / "removals.reg"
        self._cleanup = contextlib.ExitStack()

    def __enter__(self) -> "Rig":
        require_tools()
        self.cache.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as cleanup:
            fcntl.flock(cleanup.enter_context((self.cache / "lock").open("w")), fcntl.LOCK_EX)
            cleanup.enter_context(_on_one_core(self._number))
            cleanup.callback(self._prefix.stop)
            self._prefix.stop()  # A killed run leaves its server behind.
            self._python = self._find_python()
            self._prepare_prefix()
            self.load()
            self._remove_listed_devices()  # A killed run leaves those too.
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._cleanup.close()

    def install(self, wheel_or_project: Path, *extra_requirements: str) -> None:
        """Install the product and its dependencies, replacing whatever was installed before."""
        query = "import sys; print(*sys.version_info[:2])"
        major, minor = output_of(self.python("-c", query)).split()
        # The user site, so that a Python named by KSCONFORM_WINDOWS_PYTHON is left as it was.
        target = self._user_base / f"Python{major}{minor}" / "site-packages"
        windows_python.install(
            Path(wheel_or_project).resolve(), extra_requirements, target, f"{major}.{minor}"
        )

    def load(self, behaviour: str | None = None) -> None:
        """Reset the camera and give it a behaviour; None conforms. Open handles go stale."""
        try:
            self._send_behaviour(behaviour)
        except (RigError, subprocess.TimeoutExpired):
            # Only a reboot revives a driver that has crashed.
            self._prefix.stop()
            self._send_behaviour(behaviour)
        self._prefix.deny_access(_INTERFACE_NAME, behaviour == "denied")

    @contextlib.contextmanager
    def listing(self, *devices: ListedDevice) -> Iterator[None]:
        """Have enumeration find these beside the camera. They cannot be opened."""
        added = self.cache / "additions.reg"
        added.write_text(additions(devices), encoding="utf-16")
        self._removals.write_text(removals(devices), encoding="utf-16")
        try:
            self._import(added)
            yield
        finally:
            self._remove_listed_devices()

    def python(
        self,
        *args: str | Path,
        timeout: float = 120,
        cwd: Path | None = None,
        env: Mapping[str, str] | None = None,
    ) -> subprocess.CompletedProcess[str]:
        """Run the Windows Python to its end, or kill it and raise `subprocess.TimeoutExpired`.

        `Path` arguments become Windows paths, and `env` adds to the environment.
        """
        return self._prefix.run(
            *self._python_command(args), timeout=timeout, cwd=cwd, env=self._python_variables(env)
        )

    def script(self, name: str, *args: str, **options: Any) -> Any:
        """Run a program from `scripts/`, and return the JSON that it printed."""
        return json.loads(output_of(self.python(SCRIPTS / f"{name}.py", *args, **options)))

    def popen(
        self, *args: str | Path, env: Mapping[str, str] | None = None, **options: Any
    ) -> subprocess.Popen[str]:
        """Start the Windows Python with UTF-8 pipes. `options` go to `subprocess.Popen`."""
        process = self._prefix.popen(
            *self._python_command(args), env=self._python_variables(env), **options
        )
        self._cleanup.callback(kill_process_group, process)
        return process

    def python_shell_command(self) -> str:
        """For a shell script that starts the Windows Python."""
        return self._prefix.shell_command(*self._python_command(()), env=self._python_variables({}))

    def _remove_listed_devices(self) -> None:
        if self._removals.exists():
            self._import(self._removals)
            self._removals.unlink()

    def _import(self, registry_file: Path) -> None:
        output_of(self._prefix.run("reg", "import", windows_path(registry_file)))

    def _python_command(self, args: tuple[str | Path, ...]) -> list[str]:
        return [
            windows_path(arg) if isinstance(arg, Path) else arg for arg in (self._python, *args)
        ]

    def _python_variables(self, extra: Mapping[str, str] | None) -> dict[str, str]:
        # Not PYTHONUTF8, which would hide a file opened in the Windows code page.
        return {
            "PYTHONIOENCODING": "utf-8",
            "PYTHONUSERBASE": windows_path(self._user_base),
            **(extra or {}),
        }

    def _find_python(self) -> Path:
        chosen = os.environ.get("KSCONFORM_WINDOWS_PYTHON")
        if not chosen:
            return windows_python.assemble(self.cache / "python")
        if not Path(chosen).is_file():
            raise RigError(f"KSCONFORM_WINDOWS_PYTHON names no file: {chosen}")
        return Path(chosen).resolve()

    def _prepare_prefix(self) -> None:
        registry = binaries.DRIVER_SOURCES / "camera.reg"

        def create() -> None:
            shutil.rmtree(self._prefix.root, ignore_errors=True)
            self._prefix.start()
            self._import(registry)
            self._prefix.stop()

        refresh(self._prefix.root / "rig.stamp", [registry, self._prefix.wine_version()], create)
        binaries.build_driver(self._prefix.system32 / "drivers" / "ksconform.sys")
        binaries.build_ksuser(self._prefix.system32 / "ksuser.dll")
        binaries.build_cfgmgr32(self._prefix.system32 / "cfgmgr32.dll")
        binaries.build_media_source(self._prefix.system32 / "mf.dll")
        binaries.build_behaviour_loader(self._behaviour_loader)

    def _send_behaviour(self, behaviour: str | None) -> None:
        self._prefix.start()
        result = self._prefix.run(
            self._behaviour_loader, behaviour or "conforming", timeout=_LOAD_TIMEOUT_S
        )
        if result.returncode == _UNKNOWN_BEHAVIOUR_EXIT_CODE:
            raise ValueError(f"the test driver has no behaviour {behaviour!r}")
        output_of(result)
