"""One Wine prefix, its server and the programs run in it."""

import contextlib
import os
import shlex
import signal
import subprocess
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from .tools import RigError, run_tool

# Settings of the host's Python, pytest and Wine would mislead their Windows counterparts.
_HOST_ONLY_VARIABLES = ("PYTHON", "PYTEST_", "COV", "VIRTUAL_ENV", "WINE", "DISPLAY", "WAYLAND_")
_BOOT_TIMEOUT_S = 300
_SERVER_ALREADY_RUNNING_EXIT_CODE = 2


def windows_path(path: Path) -> str:
    """Name a host file as Windows programs see it: Wine maps the host's root to Z:."""
    return str(PureWindowsPath("Z:/", *Path(path).resolve().parts[1:]))


def kill_process_group(process: subprocess.Popen[str]) -> None:
    """End a process from `Prefix.popen`, and its children."""
    if process.poll() is None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


class Prefix:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.system32 = root / "drive_c" / "windows" / "system32"

    def start(self) -> None:
        """Boot unless running, creating the prefix if need be. Services stay up until `stop`."""
        self.root.mkdir(parents=True, exist_ok=True)
        # No pipes: the services that these start would hold them open.
        server_exit_code = self._run_silently("wineserver", "-p")
        if server_exit_code == _SERVER_ALREADY_RUNNING_EXIT_CODE:
            return
        if server_exit_code != 0 or self._run_silently("wine", "wineboot") != 0:
            raise RigError(f"Wine did not start in {self.root}")

    def stop(self) -> None:
        """End this prefix's server and every program in it. Other prefixes are untouched."""
        if self.root.exists():
            self._run_silently("wineserver", "-k")
            self._run_silently("wineserver", "-w")

    def wine_version(self) -> str:
        return run_tool("wine", "--version", env=self._environment())

    def popen(
        self, *command: str | Path, env: Mapping[str, str] | None = None, **options: Any
    ) -> subprocess.Popen[str]:
        defaults = {
            "stdin": subprocess.DEVNULL,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "encoding": "utf-8",
            "errors": "replace",
        }
        return subprocess.Popen(
            ["wine", *command],
            env=self._environment() | dict(env or {}),
            start_new_session=True,
            **defaults | options,
        )

    def run(
        self,
        *command: str | Path,
        timeout: float = 60,
        cwd: Path | None = None,
        env: Mapping[str, str] | None = None,
    ) -> subprocess.CompletedProcess[str]:
        # Pipes, since Python cannot start under Wine with a host file as a standard stream.
        with self.popen(*command, cwd=cwd, env=env) as process:
            try:
                stdout, stderr = process.communicate(timeout=timeout)
            finally:
                kill_process_group(process)
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def shell_command(self, *command: str, env: Mapping[str, str]) -> str:
        """What `popen` starts, as a line for a shell."""
        dropped = [
            f"--unset={name}" for name in os.environ if name.startswith(_HOST_ONLY_VARIABLES)
        ]
        added = [f"{name}={value}" for name, value in (self._own_variables() | dict(env)).items()]
        return shlex.join(["env", *dropped, *added, "wine", *command])

    def deny_access(self, device_name: str, denied: bool) -> None:
        """Make opening a device fail with ERROR_ACCESS_DENIED.

        Wine ignores the status with which a driver answers an open. It does look in dosdevices
        first, and a folder opened as a file gives the same error.
        """
        obstacle = self.root / "dosdevices" / device_name.lower()
        if denied:
            obstacle.mkdir(exist_ok=True)
        elif obstacle.exists():
            obstacle.rmdir()

    def _run_silently(self, *command: str) -> int:
        return subprocess.call(
            command,
            env=self._environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            timeout=_BOOT_TIMEOUT_S,
        )

    def _environment(self) -> dict[str, str]:
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith(_HOST_ONLY_VARIABLES)
        }
        return inherited | self._own_variables()

    def _own_variables(self) -> dict[str, str]:
        return {
            "WINEPREFIX": str(self.root),
            "WINEDEBUG": "-all",
            # No Mono, Gecko, desktop menu entries or crash dialog; our DLLs over Wine's.
            "WINEDLLOVERRIDES": (
                "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ksuser,mf=n;cfgmgr32=n,b"
            ),
            "LC_ALL": "C.UTF-8",
        }
