"""The strategies that are about one control, as users get them: they take any of its names."""

from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches

from hypothesis.strategies import SearchStrategy

from conformance.client.errors import Unsupported
from conformance.rules.classic.cases import usable
from conformance.rules.common.camera import Facts
from ksmedia.classic.names import control_named
from ksmedia.classic.settings import ClassicSetting
from ksmedia.classic.table import CLASSIC, ClassicControl
from ksmedia.controls.extended import Header
from ksmedia.controls.model import Control
from ksmedia.controls.settings import Abilities, Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.errors import InputError
from strategies import classic, headers, sequences, settings
from strategies import invalid_settings as invalid
from strategies.broken import Broken
from strategies.classic import ClassicAbility


def valid_headers(control: Control | str, pin: int = 0) -> SearchStrategy[Header]:
    """Headers of a control that offers every flag of its page. `pin` is for pin controls."""
    return headers.valid_headers(_extended(control), pin)


def invalid_headers(
    control: Control | str,
    valid: Header,
    rules: Collection[str] | None = None,
    *,
    pin_count: int = 1,
    unsafe: bool = False,
) -> SearchStrategy[Broken[Header]]:
    """`valid` with one member changed. What may corrupt memory comes only with `unsafe`."""
    return headers.invalid_headers(
        _extended(control), valid, rules, pin_count=pin_count, unsafe=unsafe
    )


def valid_settings(name: Control | str, abilities: Abilities) -> SearchStrategy[Setting]:
    return settings.valid_settings(_offered(name, abilities), abilities)


def invalid_settings(
    name: Control | str, abilities: Abilities, *, unsafe: bool = False
) -> SearchStrategy[Broken[Setting]]:
    return invalid.invalid_settings(_offered(name, abilities), abilities, unsafe=unsafe)


def call_sequences(
    abilities: Abilities,
    pins: Sequence[int],
    around: Sequence[Control | str] = (),
    longest: int = 8,
    classic: Sequence[ClassicAbility] = (),
) -> SearchStrategy[tuple[sequences.Step, ...]]:
    """Valid calls in any order, on a few controls of which the first is one of `around`."""
    names = [_extended(each).name for each in ([around] if isinstance(around, str) else around)]
    return sequences.call_sequences(abilities, pins, names, longest, classic)


def classic_ability(facts: Facts, name: str) -> ClassicAbility:
    """Raises why the control cannot be set, if it cannot."""
    control = CLASSIC.get(name.upper()) or control_named(name)
    if not isinstance(control, ClassicControl):
        raise _unknown(name, "classic", CLASSIC)
    return usable(facts, control.name)


def valid_classic_settings(
    ability: ClassicAbility | str, facts: Facts | None = None
) -> SearchStrategy[ClassicSetting]:
    return classic.valid_classic_settings(_ability(ability, facts))


def invalid_classic_settings(
    ability: ClassicAbility | str, facts: Facts | None = None
) -> SearchStrategy[Broken[ClassicSetting]]:
    """Empty for a relative control, since a wrong speed may be taken for a high one."""
    return classic.invalid_classic_settings(_ability(ability, facts))


def _extended(given: Control | str) -> Control:
    control = control_named(given) if isinstance(given, str) else given
    if not isinstance(control, Control):
        raise _unknown(str(given), "extended", BY_NAME)
    return control


def _offered(given: Control | str, abilities: Abilities) -> str:
    if (name := _extended(given).name) not in abilities.readings:
        raise Unsupported(f"the camera gives no usable reply for {name}")
    return name


def _ability(given: ClassicAbility | str, facts: Facts | None) -> ClassicAbility:
    if not isinstance(given, str):
        return given
    if facts is None:
        raise InputError(f"the range of {given} is the camera's own: pass its facts after the name")
    return classic_ability(facts, given)


def _unknown(name: str, kind: str, known: Iterable[str]) -> InputError:
    similar = " or ".join(get_close_matches(name.upper(), list(known)))
    hint = f"; did you mean {similar}?" * bool(similar)
    return InputError(f"no {kind} control is named '{name}'{hint}")
