"""Interleaved calls. Each rule has a fixed tour of every control, and generated sequences."""

from collections.abc import Callable

from adapters.seam import Ability
from conformance.client.errors import CannotLook, Unsupported
from conformance.engine.checks import Check, Subject
from conformance.rules.classic.actions import changes as classic_changes
from conformance.rules.classic.cases import if_usable
from conformance.rules.common.actions import changes, may_be_refused
from conformance.rules.common.camera import Camera, Facts, rule
from conformance.rules.common.cases import is_deep
from conformance.rules.sequences.model import Model
from ksmedia.controls.model import Timing
from ksmedia.controls.table import BY_NAME
from ksmedia.streaming.ks import Role, State
from strategies.sequences import (
    Cancel,
    ClosePin,
    MovePin,
    Reopen,
    Set,
    SetClassic,
    Step,
    call_sequences,
    shorter_sequences,
)
from strategies.settings import plain_settings

Steps = tuple[Step, ...]

_ABOUT_SETS = ("S-2", "S-3", "S-5")
_SCENES = 16  # Microsoft's sample resets other controls on some of its AUTO scenes only


class Tour:
    """The pieces from which the fixed sequences are put together."""

    def __init__(self, facts: Facts) -> None:
        names = [name for name in facts.abilities.readings if BY_NAME[name].settable]
        firsts = [s for name in names for s in changes(facts, name)[:1] if not may_be_refused(s)]
        sets = [Set(setting) for setting in firsts if setting.control != "PROFILE"]

        def streams(step: Set) -> bool:
            return BY_NAME[step.setting.control].wants_stream

        self.is_deep = is_deep(facts)
        # A sequence ends at a pin that cannot be created, with its later steps untried.
        left_out = (None, Role.PHOTO) if facts.out_of_reach(Ability.PHOTOS) else (None,)
        self.pins = [pin.id for pin in facts.pins if pin.role not in left_out]
        self.idle = tuple(step for step in sets if not streams(step))
        self.live = tuple(filter(streams, sets))
        self.asynchronous = tuple(
            s for s in self.idle if BY_NAME[s.setting.control].timing is not Timing.SYNC
        )
        # Two of each, because continuous focus completes before it can be cancelled.
        self.cancels = tuple(
            Cancel(setting)
            for name in names
            if BY_NAME[name].timing is Timing.CANCELLABLE
            for setting in changes(facts, name)[:2]
        )
        self.profile = tuple(Set(setting) for setting in firsts if setting.control == "PROFILE")
        self.scene = (
            tuple(map(Set, plain_settings("SCENEMODE", facts.abilities)[:1]))
            if "SCENEMODE" in names
            else ()
        )
        driven = BY_NAME["SCENEMODE"].affects
        self.scenic = tuple(s for s in self.idle if BY_NAME[s.setting.control].id in driven)
        self.abilities = [
            ability
            for name, offer in facts.classic.offers.items()
            if offer.control.settable and (ability := if_usable(facts, name))
        ]
        self.classic = tuple(
            SetClassic(setting)
            for ability in self.abilities
            if not ability.control.is_relative
            for setting in classic_changes(facts, ability.control.name)[:1]
        )
        self.run = tuple(MovePin(pin, State.RUN) for pin in self.pins)
        self.stop = tuple(MovePin(pin, State.STOP) for pin in self.pins)
        self.close = tuple(map(ClosePin, self.pins))

    def if_classic(self, *tours: Steps) -> list[Steps]:
        return list(tours) if self.classic else []


def _sequences(
    rule_id: str,
    tours: Callable[[Tour], list[Steps]],
    around: Timing | None = None,
) -> Check:
    def cases(facts: Facts) -> list[Subject[Steps]]:
        tour = Tour(facts)
        if not (tour.asynchronous if around else tour.idle + tour.live + tour.classic):
            raise Unsupported("the camera has no control of that kind that can be changed")
        leads = [name for name in facts.offers if BY_NAME[name].timing is around]
        generated = call_sequences(facts.abilities, tour.pins, leads, classic=tour.abilities)
        return [
            Subject(
                "",
                list(filter(None, tours(tour))),
                generated,
                share=2 if is_deep(facts) else 0.5,
                smaller=shorter_sequences,
            )
        ]

    def follows_the_model(camera: Camera, steps: Steps) -> None:
        model = Model(camera, holds_readings=rule_id in ("S-1", "S-2"))
        model.run(steps)
        if rule_id in _ABOUT_SETS and not model.took_a_set:
            raise CannotLook("no SET of the sequence was taken")

    return rule(rule_id, cases)(follows_the_model)


test_controls_leave_each_other_alone = _sequences(
    "S-1",
    lambda t: [
        t.idle + t.live,
        t.scenic + t.scene * _SCENES,
        t.idle[::-1] + t.live[::-1],
        *[t.live + t.idle] * t.is_deep,
        *t.if_classic(t.classic + t.idle, t.idle + t.classic[::-1]),
    ],
)
test_settings_outlast_a_starting_pin = _sequences(
    "S-2", lambda t: [t.idle + t.run, *t.if_classic(t.classic + t.run)]
)
test_events_keep_coming = _sequences(
    "S-3",
    lambda t: [
        t.asynchronous * 3,
        t.cancels + t.asynchronous,
        (*t.asynchronous, Reopen(), *t.asynchronous),
        t.run + t.asynchronous + t.close + t.asynchronous,
        t.profile + t.asynchronous,
    ],
    Timing.CANCELLABLE,
)
test_replies_stay_legal = _sequences(
    "S-4", lambda t: [t.run + t.idle + t.live, t.profile + t.idle, *t.if_classic(t.run + t.classic)]
)
test_valid_set_works_after_any_history = _sequences(
    "S-5",
    lambda t: [
        t.run + t.stop + t.idle,
        t.run + t.close + t.idle,
        (*t.idle, Reopen(), *t.idle),
        *t.if_classic(t.run + t.close + t.classic),
    ],
)
