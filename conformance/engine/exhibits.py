"""Measurements worth a picture, read off the calls of finished cases."""

from contextlib import suppress

from adapters import calls
from adapters.calls import Exchange
from adapters.transcript import control_of, transcript
from conformance.client.facts import Facts
from conformance.engine.judgement import Trial
from ksmedia.controls.extended import HEADER_SIZE, Ratio
from ksmedia.errors import MalformedError
from ksmedia.streaming import ks
from ksmedia.streaming.grid import output_grid
from ksmedia.streaming.ranges import DataRange, Proposal, RangeRef
from reports.record import PhotoSequence, SizeGrid, TriedSize

_SEQUENCE_RULES = ("M-10", "H-28")
_GRID_RULES = ("CC-44", "CC-45", "CC-50", "CC-51")
_MOST_SEQUENCES = 8
_MOST_SIZES = 200


class Exhibits:
    def __init__(self) -> None:
        self.sequences: list[PhotoSequence] = []
        self._sizes: dict[RangeRef, tuple[DataRange, dict[TriedSize, None]]] = {}

    def add(self, rule: str, case: object, trial: Trial, facts: Facts) -> None:
        if rule in _SEQUENCE_RULES and len(self.sequences) < _MOST_SEQUENCES:
            with suppress(MalformedError):
                self._add_sequence(rule, trial.exchanges)
        elif rule in _GRID_RULES and isinstance(case, Proposal) and case.range in facts.ranges:
            self._add_size(rule, case, trial, facts.ranges[case.range])

    def grids(self) -> list[SizeGrid]:
        grids = []
        for ref, (found, tried) in self._sizes.items():
            x, y = output_grid(found.caps)
            grids.append(SizeGrid(f"{ref}: {found}", (*x,), (*y,), tuple(tried)))
        return grids

    def _add_sequence(self, rule: str, exchanges: list[Exchange]) -> None:
        """The first frames that came after a cap was set."""
        for position, (call, answer) in enumerate(exchanges):
            control = control_of(call)
            if not (
                isinstance(call, calls.Ioctl) and control and control.name == "PHOTOMAXFRAMERATE"
            ):
                continue
            is_set = ks.Identifier.unpack(call.request).Flags & ks.KSPROPERTY_TYPE_SET
            cap = (
                Ratio.unpack(call.buffer, HEADER_SIZE).fps if is_set and not answer.status else None
            )
            bursts = (line.frame_times for line in transcript(exchanges[position:])) if cap else ()
            times = next((times for times in bursts if len(times) > 1), None)
            if cap and times:
                found = PhotoSequence(
                    rule, cap.as_integer_ratio(), tuple(t - times[0] for t in times)
                )
                if all((each.rule, each.cap) != (rule, found.cap) for each in self.sequences):
                    self.sequences.append(found)
                return

    def _add_size(self, rule: str, case: Proposal, trial: Trial, found: DataRange) -> None:
        tried = self._sizes.setdefault(case.range, (found, {}))[1]
        if case.size and len(tried) < _MOST_SIZES and (trial.calls or not trial.stop):
            on_grid = rule in ("CC-44", "CC-50")
            # These rules pass when a size on the grid is taken, and when one off it is not.
            tried[TriedSize(case.size.cx, case.size.cy, on_grid, on_grid != bool(trial.stop))] = (
                None
            )
