"""Histories of valid steps on pins. Whichever rule's history it is, it is held to all three."""

from collections.abc import Callable

from conformance.client.errors import Unsupported
from conformance.engine.checks import Check, Subject
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.stream_histories.blame import Run
from conformance.rules.stream_histories.offered import stream_abilities
from strategies.sequences import shorter_sequences
from strategies.stream_steps import History
from strategies.streams import StreamAbilities, control_sweeps, covering_histories, whole_histories

_COVERING = {"quick": 6, "certify": 24, "nightly": 48}


def follows_the_model(camera: Camera, history: History) -> None:
    Run(camera).follow(history)


def _histories(rule_id: str, fixed: Callable[[StreamAbilities, int], list[History]]) -> Check:
    def cases(facts: Facts) -> list[Subject[History]]:
        abilities = stream_abilities(facts)
        if not abilities.pins:
            raise Unsupported("the camera has no pin with a format that can be streamed")
        return [
            Subject(
                "",
                fixed(abilities, _COVERING[facts.depth]),
                whole_histories(abilities, start=int(rule_id[-1]) << 40),
                share=1 / 4 if facts.depth == "quick" else 1 / 2,
                smaller=shorter_sequences,
                only_smaller=True,
            )
        ]

    return rule(rule_id, cases)(follows_the_model)


test_pins_fill_reads = _histories("SH-1", covering_histories)
test_valid_steps_are_taken = _histories("SH-2", lambda abilities, _: control_sweeps(abilities))
test_no_stray_frames = _histories("SH-3", lambda abilities, _: [])
