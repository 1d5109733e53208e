"""Valid settings with junk in a member that the control's page tells the driver to ignore."""

from hypothesis import strategies as st
from msgspec import Struct

from ksmedia.controls import extended, table
from ksmedia.controls.model import Content
from ksmedia.controls.settings import Abilities, Setting
from ksmedia.controls.table import BY_NAME
from ksmedia.layout import I32_MAX
from strategies.edges import between
from strategies.settings import plain_settings


class WithJunk(Struct, frozen=True):
    clean: Setting
    with_junk: Setting


def plain_settings_with_junk(
    name: str, abilities: Abilities, junk: int = I32_MAX
) -> list[WithJunk]:
    """One for each ignored member and each flag with which it is ignored."""
    control = BY_NAME[name]
    found: dict[tuple[int, str], WithJunk] = {}
    for clean in plain_settings(name, abilities):
        for member in _ignored_members(clean):
            assert control.payload
            payload = control.payload.unpack(clean.payload).replace(**{member: junk})
            found.setdefault(
                (clean.flags, member), WithJunk(clean, Setting.of(name, clean.flags, payload))
            )
    return list(found.values())


def settings_with_junk(name: str, abilities: Abilities) -> st.SearchStrategy[WithJunk]:
    """For a control of which `plain_settings_with_junk` gives any."""
    junk = between(1, I32_MAX)
    return junk.flatmap(
        lambda value: st.sampled_from(plain_settings_with_junk(name, abilities, value))
    )


def _ignored_members(setting: Setting) -> list[str]:
    control, flags = BY_NAME[setting.control], setting.flags
    members = ["Reserved"] * control.ignores_reserved
    if control.content is Content.IGNORED:
        members.append("Value")
    elif control.content is Content.PHOTO_SIZE:
        members += extended.MaxVideoFps.__struct_fields__[2:]
    elif control.value_ignored_otherwise and not control.uses_value(flags):
        if control.content is Content.WINDOW:
            members += ["OriginX", "WindowSize"]
        elif control.content is not Content.RANGED:
            members.append("Value")
        elif flags != table.LOCK:
            members += ["VideoProc"] + ["Mode"] * (control.name == "WHITEBALANCEMODE")
    return members
