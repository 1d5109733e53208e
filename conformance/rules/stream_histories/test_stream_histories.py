"""Histories of valid steps on pins. Whichever rule's history it is, it is held to all three."""

from collections.abc import Callable

from msgspec.structs import replace

from conformance.client.errors import Unsupported
from conformance.engine.checks import Check, Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.stream_histories.blame import Run
from conformance.rules.stream_histories.offered import stream_abilities
from strategies.stream_steps import History, simpler_histories
from strategies.streams import (
    StreamAbilities,
    control_sweeps,
    covering_histories,
    hurried_histories,
    profile_histories,
    whole_histories,
)

_SCALE = {"quick": 1, "certify": 4, "nightly": 8}  # of the fixed histories


def follows_the_model(camera: Camera, history: History) -> None:
    Run(camera).follow(history)


def _histories(number: int, fixed: Callable[[StreamAbilities, int], list[History]]) -> Check:
    def cases(facts: Facts) -> list[Subject[History]]:
        abilities = stream_abilities(facts)
        if not abilities.pins:
            raise Unsupported("the camera has no pin with a format that can be streamed")
        is_quick = facts.depth == "quick"
        return [
            Subject(
                "",
                fixed(abilities, _SCALE[facts.depth]),
                whole_histories(abilities, rounds=1 if is_quick else 4, start=number << 40),
                share=1 / 4,
                smaller=simpler_histories,
                only_smaller=True,
            )
        ]

    return rule(f"SH-{number}", cases)(follows_the_model)


def _of_photo_pins(abilities: StreamAbilities, scale: int) -> list[History]:
    """They have the most ways to send a frame that nobody asked for."""
    pins = tuple(pin for pin in abilities.pins if pin.is_photo) or abilities.pins
    return covering_histories(replace(abilities, pins=pins), 3 * scale)


def _of_all_pins(abilities: StreamAbilities, scale: int) -> list[History]:
    return [
        *covering_histories(abilities, 4 * scale),
        *control_sweeps(abilities),
        *profile_histories(abilities, scale * scale, rounds=min(scale, 2)),
    ]


test_pins_fill_reads = _histories(1, _of_all_pins)
test_valid_steps_are_taken = _histories(
    2, lambda abilities, scale: hurried_histories(abilities, 2 * scale)
)
test_no_stray_frames = _histories(3, _of_photo_pins)
