"""What a team requires of its own product, so that a build cannot drop it silently."""

from conformance.client.errors import CannotLook, Unsupported
from conformance.engine.checks import Subject
from conformance.rules.common.actions import demand_presence
from conformance.rules.common.camera import Camera, Facts, rule
from ksmedia.classic.names import is_control
from ksmedia.classic.table import CLASSIC_BY_SDK_NAME
from ksmedia.controls.table import BY_SDK_NAME


def _required(facts: Facts, *, controls: bool) -> list[Subject[str]]:
    names = [name for name in facts.required if is_control(name) == controls]
    if not names:
        raise Unsupported(f"no {'control' if controls else 'profile'} is required")
    return [Subject(name, [name]) for name in names]


@rule("R-1", lambda facts: _required(facts, controls=True))
def test_required_control_is_offered(camera: Camera, name: str) -> None:
    facts = camera.facts
    if classic := CLASSIC_BY_SDK_NAME.get(name):
        facts.demand_classic_survey()
        offered = classic.name in facts.classic.offers
        if classic.name in facts.classic.doubtful:
            facts.classic_offer(classic.name)  # it says why there is no telling
    else:
        offered = facts.has(BY_SDK_NAME[name].name)
    demand_presence(camera, offered, "the control, as required", "it is absent")


@rule("R-2", lambda facts: _required(facts, controls=False))
def test_required_profile_is_declared(camera: Camera, name: str) -> None:
    declared = [str(key) for key in camera.facts.declared.keys]
    sources = camera.facts.sources
    is_whole = camera.facts.declared.v2 or (sources.published, sources.listed) != (None, None)
    if name not in declared and not is_whole:
        raise CannotLook("it is not in the registry, but the driver may publish it from the kernel")
    demand_presence(
        camera,
        name in declared,
        "the profile, as required",
        "; ".join(declared) or "no profile was found",
    )
