"""A vendor's own rule. acme_rules.toml, beside this file, gives its id and wording."""

from ksconform import (
    Camera,
    Facts,
    Setting,
    Subject,
    VideoProcSetting,
    expect,
    rule,
    valid_settings,
)

FOUR_TIMES = 4 << 16


def zoom_settings(facts: Facts) -> list[Subject[Setting]]:
    facts.offer("ZOOM")  # without the control, the rule is unsupported
    return [Subject(generated=valid_settings("ZOOM", facts.abilities))]


@rule("ACME-1", zoom_settings)
def test_zoom_always_reaches_four_times(camera: Camera, setting: Setting) -> None:
    camera.controls.set(setting)
    most = camera.controls.get("ZOOM").body(VideoProcSetting).Max
    expect(most >= FOUR_TIMES, f"Max at least {FOUR_TIMES}", f"Max={most}")
