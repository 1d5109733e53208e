"""Which driver build a run judged, and when."""

from collections import Counter
from collections.abc import Collection
from datetime import UTC, datetime
from typing import NamedTuple

from reports.record import DeviceReport

_HASH_FACT = "SHA-256 of "
_HASH_DIGITS = 7


class Build(NamedTuple):
    version: str = ""
    hashes: tuple[str, ...] = ()  # of the driver's files, the binary first
    simulation: str = ""  # the spec of a simulator, which has no files

    @property
    def is_known(self) -> bool:
        """Whether two runs with this build ran the same code. A simulator's file can be edited."""
        return bool(self.hashes or (self.version and not self.simulation))

    def __str__(self) -> str:
        digest = self.hashes[0][:_HASH_DIGITS] if self.hashes else ""
        return " ".join(filter(None, (self.version, digest or self.simulation))) or "unknown"


def build_of(device: DeviceReport) -> Build:
    files = sorted(
        (name.casefold().endswith(".inf"), name, digest)
        for name, digest in device.facts.items()
        if name.startswith(_HASH_FACT)
    )
    is_simulation = device.simulated and not files and not device.spec.startswith("replay:")
    return Build(
        device.facts.get("driver version", ""),
        tuple(digest for _, _, digest in files),
        device.spec if is_simulation else "",
    )


def build_names(builds: Collection[Build]) -> dict[Build, str]:
    """The version alone, where it tells a build from the others."""
    distinct = set(builds)
    versions = Counter(build.version for build in distinct)
    return {b: b.version if b.version and versions[b.version] == 1 else str(b) for b in distinct}


def start_time(started: str) -> datetime | None:
    try:
        time = datetime.fromisoformat(started)
        return time.astimezone(UTC) if time.tzinfo else time.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None


def run_name(started: str, build: object) -> str:
    time = start_time(started)
    return f"build {build}" + (f", run {time:%Y-%m-%d %H:%M} UTC" if time else "")
