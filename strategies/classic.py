"""Valid and invalid settings of a classic control, from the range that it gives itself."""

from typing import NamedTuple

from hypothesis import strategies as st

from ksmedia.classic.limits import Limits
from ksmedia.classic.sets import AUTO, MANUAL
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import ClassicControl, Kind
from ksmedia.layout import I32_MAX
from strategies.broken import Broken
from strategies.edges import among

_I32_MIN = -I32_MAX - 1
_UNDEFINED_FLAG = 0x40000000


class ClassicAbility(NamedTuple):
    """Each axis has at least one span, and no span is upside down."""

    control: ClassicControl
    modes: int  # AUTO and MANUAL, as far as they are advertised
    axes: tuple[Limits, ...]  # two for a pair

    def manual(self, *values: int) -> ClassicSetting:
        return ClassicSetting(self.control.name, MANUAL, *values)

    @property
    def automatic(self) -> ClassicSetting:
        """With a value that is harmless to a driver that looks at it."""
        values = [0 if self.control.is_relative else _usual(axis) for axis in self.axes]
        return ClassicSetting(self.control.name, AUTO, *values)


def manual_settings(ability: ClassicAbility) -> list[ClassicSetting]:
    """The middle, the default and the ends. For a speed, the slowest each way and the stop."""
    if not ability.modes & MANUAL:
        return []
    pick = _slowest if ability.control.is_relative else _landmarks
    columns = [pick(axis) for axis in ability.axes]
    # The two values of a pair differ, so that swapping them shows.
    rows = [
        [column[(row + axis) % len(column)] for axis, column in enumerate(columns)]
        for row in range(max(map(len, columns)))
    ]
    return list(dict.fromkeys(ability.manual(*row) for row in rows))


def plain_classic_settings(ability: ClassicAbility) -> list[ClassicSetting]:
    has_auto = ability.modes & AUTO and not ability.control.is_relative
    return manual_settings(ability) + [ability.automatic] * bool(has_auto)


def values_on_a_step(ability: ClassicAbility) -> st.SearchStrategy[ClassicSetting] | None:
    """Any manual value on a step. None where `manual_settings` leaves nothing to add."""
    if not ability.modes & MANUAL or ability.control.kind is not Kind.LEVEL:
        return None
    axes = [st.one_of([among(span.values) for span in axis.spans]) for axis in ability.axes]
    return st.builds(ability.manual, *axes)


def plain_invalid_classic_settings(ability: ClassicAbility) -> list[ClassicSetting]:
    """Values out of range and off the step, then wrong modes. A motor is spared the extremes."""
    axis, usual = ability.axes[0], [_usual(each) for each in ability.axes]
    low, high = _ends(axis)
    step = axis.spans[0].step or 1
    values = [high + step, low - step, low + step // 2]
    values += [] if ability.control.motor else [I32_MAX, _I32_MIN]
    settings = [
        ability.manual(value, *usual[1:])
        for value in values
        if _I32_MIN <= value <= I32_MAX and not (axis.has_step_at(value) or value == high)
    ]
    unoffered = [mode for mode in (AUTO, MANUAL) if not ability.modes & mode]
    flags = [0, AUTO | MANUAL, *unoffered, MANUAL | _UNDEFINED_FLAG]
    return settings + [ClassicSetting(ability.control.name, each, *usual) for each in flags]


def values_out_of_range(ability: ClassicAbility) -> st.SearchStrategy[ClassicSetting] | None:
    """In either value of a pair. None for a motor, and for a range that leaves no room."""
    usual = [_usual(axis) for axis in ability.axes]

    def beyond(number: int, values: range) -> st.SearchStrategy[ClassicSetting]:
        before, after = usual[:number], usual[number + 1 :]
        return among(values).map(lambda value: ability.manual(*before, value, *after))

    choices = [
        beyond(number, values)
        for number, (low, high) in enumerate(map(_ends, ability.axes))
        for values in (range(high + 1, I32_MAX + 1), range(low - 1, _I32_MIN - 1, -1))
        if values
    ]
    return st.one_of(choices) if choices and not ability.control.motor else None


def valid_classic_settings(ability: ClassicAbility) -> st.SearchStrategy[ClassicSetting]:
    return _either(plain_classic_settings(ability), values_on_a_step(ability))


def invalid_classic_settings(ability: ClassicAbility) -> st.SearchStrategy[Broken[ClassicSetting]]:
    """Empty for a relative control, since a wrong speed may be taken for a high one."""
    if ability.control.is_relative:
        return st.nothing()
    settings = _either(plain_invalid_classic_settings(ability), values_out_of_range(ability))
    return settings.map(lambda setting: Broken("CL-15", setting))


def _either(
    plain: list[ClassicSetting], generated: st.SearchStrategy[ClassicSetting] | None
) -> st.SearchStrategy[ClassicSetting]:
    listed = st.sampled_from(plain) if plain else st.nothing()
    return listed if generated is None else listed | generated


def _ends(axis: Limits) -> tuple[int, int]:
    return min(span.low for span in axis.spans), max(span.high for span in axis.spans)


def _usual(axis: Limits) -> int:
    return next(filter(axis.has_step_at, axis.defaults), _landmarks(axis)[0])


def _landmarks(axis: Limits) -> list[int]:
    spans = sorted(axis.spans)
    middle = spans[len(spans) // 2].values
    defaults = filter(axis.has_step_at, axis.defaults[:1])
    values = (middle[len(middle) // 2], *defaults, spans[0].low, spans[-1].values[-1])
    return list(dict.fromkeys(values))


def _slowest(axis: Limits) -> list[int]:
    near_zero = [
        values[index]
        for values in (span.values for span in axis.spans)
        for zero in [max(0, -values.start // values.step)]
        for index in range(zero - 1, zero + 2)
        if 0 <= index < len(values)
    ]
    forward, back = [v for v in near_zero if v > 0], [v for v in near_zero if v < 0]
    return [*sorted(forward)[:1], *sorted(back)[-1:], 0]
