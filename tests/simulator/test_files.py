import re
from pathlib import Path

import pytest

from adapters.simulator import DEFECTS, Simulator, built_in_cameras, load_camera
from adapters.simulator.device_mft import above_the_mft
from adapters.simulator.habits import Habits
from adapters.simulator.spec import MftSpec
from ksmedia.errors import InputError
from ksmedia.registry import plug_ins
from ksmedia.streaming.ks import MultipleItem, PinProperty
from ksmedia.streaming.video import Size, VideoRangeStart
from tests.simulator.rig import Rig

MANUAL = (Path(__file__).parents[2] / "docs" / "camera-files.md").read_text(encoding="utf-8")
RANGE = '[[pins]]\n[[pins.ranges]]\nsubtype = "YUY2"\nwidth = 640\nheight = 480\n'


def written(folder: Path, text: str, name: str = "mine.toml") -> str:
    (folder / name).write_text(text, encoding="utf-8")
    return str(folder / name)


@pytest.mark.parametrize("base", ["webcam", "reference", "profiles-v2"])
def test_pins_replace_the_pins_and_drop_the_profiles(tmp_path: Path, base: str) -> None:
    caps = "caps = { MinFrameInterval = 166666, MaxFrameInterval = 2000000 }"
    rig = Rig(load_camera(written(tmp_path, f'extends = "{base}"\n{RANGE}{caps}')))
    (only,) = rig.ranges(0)
    assert only.caps.MinOutputSize == only.caps.InputSize == Size(640, 480)
    assert (only.default.interval, only.caps.MinBitsPerSecond) == (166666, 24_576_000)
    sources = rig.sim.read_profiles()
    assert sources.interface and not sources.interface.key.subkeys and not sources.published
    assert [value.name for value in sources.interface.key.values] == ["FriendlyName"]
    assert rig.sim.describe().name == "mine"


def test_a_range_may_set_its_unused_flags(tmp_path: Path) -> None:
    keys = "StreamDescriptionFlags = 2\nMemoryAllocationFlags = 3"
    listing = Rig(load_camera(written(tmp_path, RANGE + keys))).ask_pin(0, PinProperty.DATARANGES)
    start = VideoRangeStart.unpack(listing.data, MultipleItem.sizeof())
    assert (start.StreamDescriptionFlags, start.MemoryAllocationFlags) == (2, 3)


def test_files_extend_their_neighbours_and_take_defects(tmp_path: Path) -> None:
    written(tmp_path, 'extends = "webcam"\ncontrols.ZOOM = false', "base.toml")
    path = written(tmp_path, 'extends = "base.toml"\ncontrols.OIS = true', "c++.toml")
    spec = load_camera(f"{path}+hang-on-set+max-rate-version")
    assert "OIS" in spec.controls and "ZOOM" not in spec.controls
    assert spec.defects == ("hang-on-set", "max-rate-version")


@pytest.mark.parametrize("section", ["controls", "classic"])
def test_the_entries_of_an_mft_merge_as_the_drivers_do(tmp_path: Path, section: str) -> None:
    kept, reset, dropped, added = {
        "controls": ("ZOOM", "OIS", "VFR", "TORCHMODE"),
        "classic": ("HUE", "GAIN", "GAMMA", "PAN"),
    }[section]

    def in_both(entries: str) -> str:
        return f"[{section}]\n{entries}\n[mft.{section}]\n{entries}"

    base = "\n".join(f"{name}.read_only = true" for name in (kept, reset, dropped))
    own = f"{kept}.flags = 1\n{reset} = true\n{dropped} = false\n{added} = true"
    written(tmp_path, f"{RANGE}{in_both(base)}", "base.toml")
    spec = load_camera(written(tmp_path, f'extends = "base.toml"\n{in_both(own)}'))
    entries = getattr(spec.mft, section)
    assert entries == getattr(spec, section)
    assert {name: (each.read_only, each.flags) for name, each in entries.items()} == {
        kept: (True, 1),
        reset: (False, None),
        added: (False, None),
    }


@pytest.mark.parametrize(("switch", "mft"), [("true", MftSpec()), ("false", None)])
def test_a_whole_mft_is_reset_or_removed(tmp_path: Path, switch: str, mft: MftSpec | None) -> None:
    spec = load_camera(written(tmp_path, f'extends = "laptop"\nmft = {switch}'))
    assert (spec.mft, bool(spec.registry)) == (mft, bool(mft))
    assert "ZOOM" in getattr(load_camera("laptop").mft, "controls", ())


def test_a_partner_has_its_own_mft(tmp_path: Path) -> None:
    text = f'partners = [{{ extends = "laptop" }}]\n{RANGE}'
    spec = load_camera(written(tmp_path, text))
    assert plug_ins(Simulator(spec).read_profiles().others[0])
    assert list(above_the_mft(spec).partners[0].classic) == ["BRIGHTNESS"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("= 1", "not valid TOML"),
        ("", "needs a pin"),
        ("format = 2", "format: 2 is newer"),
        ('format = "1"', "format: expected"),
        ('extends = "mine.toml"', "cycle"),
        ('extends = "missing.toml"', "extends: cannot read"),
        ('extends = "webcan"', "extends: no simulated camera"),
        ("extends = 3", "extends: expected"),
        ("colour = 1", "unknown key `colour`"),
        ("pins = 1", "pins: Expected `array`"),
        ("partners = [1]", "partners[0]"),
        ('defects = ["max-rate-ignore"]', "did you mean max-rate-ignored"),
        ("habits.jitter_percent = 90", "habits.jitter_percent"),
        ("one_in = 0", "one_in"),
        ('crash.on_set = "ZOOOM"', "crash.on_set: unknown control"),
        ("delays.request_ms = nan", "delays.request_ms"),
        ("controls.ZOOOM = {}", "controls.ZOOOM: unknown control"),
        ("controls.ZOOM.timing = 1", "controls.ZOOM.timing"),
        ('controls.ZOOM.flags = ["FAST"]', "controls.ZOOM.flags: unknown flag"),
        ("controls.ZOOM.capability = -1", "controls.ZOOM.capability"),
        ("controls.ZOOM.payload.Max = 4294967296", "controls.ZOOM.payload.Max: out of range"),
        ("controls.ZOOM.items = []", "controls.ZOOM.items"),
        ("classic.SHINE = true", "classic.SHINE: unknown control"),
        ("mft = 1", "mft: Expected `object`"),
        ("mft.hide = []", "mft: unknown key `hide`; did you mean `hides`?"),
        ('mft.hides = ["ISO"]', "toml: mft.hides: the driver has no control 'ISO'"),
        ('mft.defects = ["nothing"]', "mft.defects: unknown defect"),
        ("mft.controls.ZOOOM = true", "mft.controls.ZOOOM: unknown control"),
        ("mft.controls.ZOOM.timing = 1", "mft.controls.ZOOM.timing: Expected"),
        ('mft.classic.HUE.flags = ["FAST"]', "mft.classic.HUE.flags: unknown flag"),
        ("mft.classic.HUE = 1", "mft.classic.HUE: Expected"),
        ("registry.A.B = -1", "registry.'A'.B"),
        ('[[profiles]]\nid = "Video"', "profiles[0].id"),
        ('[[pins]]\ncategory = "foto"', "pins[0].category"),
        ('[[pins]]\nranges = [{ raw = "zz" }]', "pins[0].ranges[0].raw"),
        ("[[pins]]\nranges = [{ width = 1 }]", "needs subtype, width and height"),
        (RANGE.replace("YUY2", "YUYé"), "pins[0].ranges[0].subtype"),
        (RANGE.replace("640", "2147483648"), "pins[0].ranges[0].width"),
        (RANGE + "caps.MinSize = 1", "pins[0].ranges[0].caps.MinSize: unknown key"),
        (RANGE + "caps.InputSize = [1]", "caps.InputSize: expected two numbers"),
        (RANGE + "caps.MaxBitsPerSecond = 5971968000", "caps.MaxBitsPerSecond: out of range"),
    ],
)
def test_a_bad_file_is_named_with_its_key(tmp_path: Path, text: str, message: str) -> None:
    with pytest.raises(InputError, match=re.escape(message)) as caught:
        load_camera(written(tmp_path, text))
    assert "mine.toml" in str(caught.value)


@pytest.mark.parametrize("name", ["", "nothing", "reference+", "reference+nothing", "a\0.toml"])
def test_a_bad_name(name: str) -> None:
    with pytest.raises(InputError):
        load_camera(name)


@pytest.mark.parametrize("camera", built_in_cameras())
def test_any_defect_can_be_planted_in_any_camera(camera: str) -> None:
    spec = load_camera(camera)
    for name in DEFECTS:
        assert Simulator(spec.replace(defects=(name,))).describe().simulated


def test_the_manual_has_every_habit_and_working_examples(tmp_path: Path) -> None:
    assert [name for name in Habits.__struct_fields__ if f"`{name}`" not in MANUAL] == []
    for example in re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL):
        start = "" if "extends" in example else 'extends = "reference"\n'
        load_camera(written(tmp_path, start + example))
