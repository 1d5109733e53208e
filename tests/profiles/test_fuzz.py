"""Whatever a file holds, the answer is a report or an InputError."""

from contextlib import suppress

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from conformance.rules.packages.linting import lint
from conformance.rules.packages.planted import COM_SERVER, IN_GROUP, NAMES_MFT, dword, sound_inf
from ksmedia.errors import InputError
from ksmedia.profiles.filters import parse_filter
from strategies.profiles_v2 import valid_filters
from tests.profiles.support import SAMPLES, sample, seeded

SPLINTERS = (
    *'"%\\,;=[]{}()!:-#@\n\t ', "", "%%", "\\\n", "0x", "9" * 70, "\u0663", "\u00b2", "\u0130",
    "\ufeff", "HKR,", "hex(7):", "Profiles\\", "0x10001", "0x4", "[-", "\nAddReg=",
)  # fmt: skip


@st.composite
def damaged(draw: st.DrawFn, texts: st.SearchStrategy[str]) -> str:
    text = draw(texts)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        end = start + draw(st.sampled_from((0, 1, 2, 10, 100)))
        text = text[:start] + draw(st.sampled_from(SPLINTERS)) + text[end:]
    return text


PACKAGE = sound_inf(
    f"{NAMES_MFT}\n{IN_GROUP}", com=COM_SERVER, hardware=dword("SensorCameraMode", 2)
)
SAMPLE_TEXTS = st.sampled_from([*map(sample, ("v1.inf", "extension.inf", "export.reg")), PACKAGE])


@seeded(200)
@given(content=damaged(SAMPLE_TEXTS).map(str.encode) | st.binary())
def test_damaged_files(tmp_path_factory: pytest.TempPathFactory, content: bytes) -> None:
    path = tmp_path_factory.getbasetemp() / "damaged.inf"
    path.write_bytes(content)
    with suppress(InputError):
        msgspec.json.encode(lint([path, SAMPLES / "base.inf"]))


@seeded(200)
@given(damaged(valid_filters()))
def test_damaged_filters(text: str) -> None:
    with suppress(ValueError):
        assert parse_filter(text).pin >= 0
