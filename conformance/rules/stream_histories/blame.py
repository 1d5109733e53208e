"""Running a history, and finding out whether it is to blame for what went wrong."""

from collections.abc import Iterable

from conformance.client.errors import CannotLook, Hang, Violation
from conformance.client.restore import restore
from conformance.rules.common.camera import Camera
from conformance.rules.stream_histories.model import Model
from conformance.rules.stream_histories.plain import plain_checks, violation_for
from conformance.rules.stream_histories.promises import BrokenPromise
from conformance.rules.stream_histories.shortcuts import Situation, needs_of
from ksmedia.status import IN_USE
from strategies.stream_steps import History, OnPin, Step


class Run:
    """What fails without any history drops out, and the other steps go on."""

    def __init__(self, camera: Camera) -> None:
        self._camera = camera
        self._one_at_a_time = False
        self._dropped: set[tuple[int, object]] = set()  # a pin, and what it is no longer asked
        self._obstacle: Violation | CannotLook = CannotLook("no pin could be asked for a frame")

    def follow(self, history: History) -> None:
        model, reads = Model(self._camera), 0
        taken: list[Step] = []
        for step in history:
            if self._dropped & needs_of(step):
                continue
            taken.append(step)
            try:
                reads += model.take(step)
                continue
            except BrokenPromise as broken:
                self._sort_out(broken, Situation.of(model, broken), taken)
            except CannotLook as obstacle:
                if not isinstance(step, OnPin):
                    raise
                self._obstacle = obstacle
                self._dropped.add((step.pin, None))
            model, taken = self._afresh(), []
        if not reads:
            raise self._obstacle

    def _sort_out(self, broken: BrokenPromise, situation: Situation, taken: list[Step]) -> None:
        """Raises the violation, if the history is to blame."""
        camera = self._camera
        found = violation_for(broken, situation, taken)
        try:
            with camera.unless_explained_by(lambda: self._try_simpler(broken, situation, taken)):
                raise found
        except CannotLook as obstacle:
            self._obstacle = obstacle
        except Violation as other:
            if other is found or isinstance(other, Hang):
                raise
            self._obstacle = other
            camera.set_aside(other)

    def _try_simpler(self, broken: BrokenPromise, situation: Situation, taken: list[Step]) -> None:
        """Returns only if nothing short of the history shows the fault."""
        link = self._camera.link
        alone = self._first_break(situation.alone())
        if alone and alone.status in IN_USE:
            link.rule_out_bench(alone.status)
        may_contend = not alone and situation.others and broken.fault.is_refusal
        together = self._first_break(situation.in_company()) if may_contend else None
        is_contention = together and together.fault.is_refusal
        if is_contention and not self._one_at_a_time:
            self._one_at_a_time = True
            raise CannotLook(f"pin {broken.pin} does not work beside the other pins")
        self._dropped.add(situation.need)
        for check in plain_checks(situation, alone.fault) if alone else ():
            self._afresh()
            check(self._camera)
        if simple := alone or (together if is_contention else None):
            raise CannotLook(f"even on a new handle, {simple.observed}")
        if broken.status in IN_USE:  # another program may have had the camera for a moment
            again = self._first_break(taken)
            if not again or again.observed != broken.observed:
                link.rule_out_bench(broken.status)

    def _first_break(self, history: Iterable[Step]) -> BrokenPromise | None:
        model = self._afresh()
        try:
            for step in history:
                model.take(step)
        except BrokenPromise as broken:
            return broken
        return None

    def _afresh(self) -> Model:
        """Settings may outlast a handle, and they are part of the history."""
        camera = self._camera
        restore(camera)
        camera.link.restoring = False
        camera.start_over()
        model = Model(camera)
        model.pins.one_at_a_time = self._one_at_a_time
        return model
