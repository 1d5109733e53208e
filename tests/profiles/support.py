"""What the profile tests share."""

from pathlib import Path

from hypothesis import HealthCheck, settings

from conformance.rules.profiles.declared import STATIC_RULES, Declarations
from ksmedia import guids
from ksmedia.packages.package import read_package
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import CameraInterface, RegistryKey
from reports.record import FINDINGS, Outcome

SAMPLES = Path(__file__).parent / "samples"
VIDEO_CAMERA = "{E5323777-F976-4F5B-9B55-B94699C46E44}"
REG_HEADER = "Windows Registry Editor Version 5.00\n"


def seeded(examples: int) -> settings:
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )


def sample(name: str) -> str:
    return (SAMPLES / name).read_text(encoding="utf-8")


def inf(lines: str, strings: str = "", inf_class: str = "Camera") -> str:
    """A one-camera INF whose AddReg lines start on line 8."""
    return (
        f"[Version]\nClass={inf_class}\n[Lens.Interfaces]\nAddInterface={VIDEO_CAMERA},GLOBAL,I\n"
        f"[I]\nAddReg=Values\n[Values]\n{lines}\n[Strings]\n{strings}\n"
    )


def read(folder: Path, *contents: str | bytes) -> tuple[CameraInterface, ...]:
    paths = [folder / f"file{number}.inf" for number in range(len(contents))]
    for path, content in zip(paths, contents, strict=True):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_package(paths)


def sources_of(key: RegistryKey) -> ProfileSources:
    return ProfileSources(CameraInterface("camera", "", (guids.KSCATEGORY_VIDEO_CAMERA,), key))


def findings(sources: ProfileSources) -> list[str]:
    """The rule of each finding."""
    declarations = Declarations(sources)
    results = (result for rule in STATIC_RULES for result in declarations.results(rule))
    return [result.rule for result in results if result.outcome in FINDINGS]


def outcome(sources: ProfileSources, rule: str) -> Outcome:
    (result,) = Declarations(sources).results(rule)
    return result.outcome
