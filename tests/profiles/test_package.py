"""Reading INF and .reg files as people save them, and refusing what cannot be read."""

import codecs
import re
from collections.abc import Callable
from pathlib import Path

import pytest

from conformance.rules.profiles.declared import Declarations
from ksmedia import guids
from ksmedia.errors import InputError
from ksmedia.profiles.structures import ProfileSources
from ksmedia.registry import CameraInterface
from reports.record import Outcome
from tests.profiles.support import REG_HEADER, VIDEO_CAMERA, findings, inf, outcome, read, sample

SAVED_AS: dict[str, Callable[[str], str | bytes]] = {
    "utf-8 with mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without mark": lambda text: text.encode("utf-16-le"),
    "code page": lambda text: text.encode("cp1252"),
    "stray byte": lambda text: text.encode() + b"; \xa9",
    "cr": lambda text: text.replace("\n", "\r"),
    "cr cr lf": lambda text: text.replace("\n", "\r\r\n"),
    "upper case": str.upper,
    "lower case": str.lower,
    "tabs and comments": lambda text: re.sub(r'(?m)^(.*["\]])$', '\t\\1\t; "note', text),
    "end-of-file mark": lambda text: text.rstrip() + "\x1a",
}
LIST = "HKR,,OEMCameraProfiles"


def meaning(cameras: tuple[CameraInterface, ...]) -> list[object]:
    sources = [ProfileSources(camera) for camera in cameras]
    return [
        (
            camera.name.lower(),
            camera.categories,
            declared.profiles,
            [p.filters for p in declared.v2],
        )
        for camera, declared in zip(cameras, map(Declarations, sources), strict=True)
    ] + [findings(source) for source in sources]


def data_of(camera: CameraInterface, name: str) -> object:
    value = camera.key.value(name)
    return value and value.data


def install(section: str, values: str) -> str:
    return (
        f"[{section}.Interfaces]\nAddInterface={VIDEO_CAMERA},GLOBAL,{section}.I\n"
        f"[{section}.I]\nAddReg={section}.R\n[{section}.R]\n{values}\n"
    )


@pytest.mark.parametrize("name", ["v1.inf", "extension.inf", "export.reg"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_saved_form_does_not_change_the_meaning(tmp_path: Path, name: str, form: str) -> None:
    text = sample(name)
    assert meaning(read(tmp_path, SAVED_AS[form](text))) == meaning(read(tmp_path, text))


def test_architectures_share_a_camera_and_audio_is_none(tmp_path: Path) -> None:
    rear, front = read(tmp_path, sample("v1.inf"))
    assert (rear.name, front.name) == ("Caméra arrière", "Front camera")
    assert rear.categories == (guids.KSCATEGORY_VIDEO_CAMERA, guids.KSCATEGORY_CAPTURE)
    assert data_of(rear, "Tuning") == "%13%\\tuning.bin"
    photo, _ = Declarations(ProfileSources(rear)).profiles
    assert [str(media.Resolution) for media in photo.pins[0].media] == ["2592x1944", "640x480"]


@pytest.mark.parametrize(
    ("lines", "data"),
    [
        ('HKR,,V,,"say ""hi""; twice"', 'say "hi"; twice'),
        ('HKR,,V,,""', ""),
        ('HKR,,V,," padded "', " padded "),
        ("HKR,,V,,100%%", "100%"),
        ("HKR,,V,,a=b,ignored", "a=b"),
        ('HKR,,V,,"folder\\"\nHKR,,W,,x', "folder\\"),
        ("HKR,,V,,%Pair%", "1, 2"),
        ("HKR,,V,0x10001,0x10", 16),
        ("HKR,,V,65537,01,02,00,00", 0x201),
        ("HKR,,V,0x10001,-1", 0xFFFFFFFF),
        ("HKR,,V,0xB0001,0x100000000", 1 << 32),
        ("HKR,,V,1,a,FF", "0aff"),
        ("HKR,,V,,old\nHKR,,v,,new", "new"),
        ("HKR,,V,,old\nHKR,,V,2,new", "old"),
        ("HKR,,V,0x20,new", None),
        ("HKR,,V,,old\nHKR,,V,0x20,new", "new"),
        ("HKR,,V,,old\nHKR,,V,,new\nHKR,,V,4", None),
        ("HKR,,V,0x10,ignored", None),
        ("HKR,,V,0x10000,a,b\nHKR,,V,0x10008,b,c", ("a", "b", "c")),
        ("HKLM,,V,,elsewhere", None),
        ("HKR,,V,0x10001,no concern of profiles", None),
    ],
)
def test_addreg_line(tmp_path: Path, lines: str, data: object) -> None:
    (camera,) = read(tmp_path, inf(lines, "Pair = 1, 2"))
    assert data_of(camera, "V") == data


def test_an_extension_overrides_and_deletes(tmp_path: Path) -> None:
    base = inf("HKR,,V,,base\nHKR,,W,,base\nHKR,A,X,,1\nHKR,B,X,,1")
    extension = inf("HKR,,V,,new\nHKR,A,,4", inf_class="Extension")
    extension += "[I]\nDelReg=Gone\n[Gone]\nHKR,,W\nHKR,,V\nHKR,B"
    (camera,) = read(tmp_path, extension, base)
    assert [(value.name, value.data) for value in camera.key.values] == [("V", "new")]
    assert camera.key.subkeys == ()


def test_variants_stay_apart_and_meet_their_own_extension(tmp_path: Path) -> None:
    base = install("A.NTamd64", "HKR,,V,,x64") + install("A.NTarm64", "HKR,,V,,arm")
    extension = "[Version]\nClass=Extension\n" + base.replace(",V,", ",W,")
    cameras = read(tmp_path, base, extension)
    assert [(data_of(c, "V"), data_of(c, "W")) for c in cameras] == [("x64",) * 2, ("arm",) * 2]
    assert len({camera.name for camera in cameras}) == 2
    with pytest.raises(InputError, match="unclear which goes with which"):
        read(tmp_path, *(text.replace(".NT", ".Model") for text in (base, extension)))


def test_profiles_written_only_to_another_category_are_found_out(tmp_path: Path) -> None:
    text = sample("v1.inf").replace("%VIDEO_CAMERA%, %Front.Guid%,  Front", "%CAPTURE%, F, Front")
    text += "[Lens.NTamd64.Interfaces]\nAddInterface=%VIDEO_CAMERA%,F\n"
    assert findings(ProfileSources(read(tmp_path, text)[1])) == ["PF-7"]


@pytest.mark.parametrize(
    "text",
    [
        f'[Values]\n{LIST},,"KSCAMERAPROFILE_PhotoSequence,0"\n'
        'HKR,"KSCAMERAPROFILE_PhotoSequence,0",Disabled,0x10001,1',
        f'{REG_HEADER}[HKEY_CURRENT_USER\\Cam]\n"OEMCameraProfiles"="KSCAMERAPROFILE_PhotoSequence,0"'
        '\n[HKEY_CURRENT_USER\\Cam\\KSCAMERAPROFILE_PhotoSequence,0]\n"Disabled"=hex(4):01,00,00,00',
    ],
)
def test_a_fragment_or_bare_key_is_a_camera_without_categories(tmp_path: Path, text: str) -> None:
    sources = ProfileSources(read(tmp_path, text)[0])
    assert outcome(sources, "V1-3") is Outcome.PASSED
    assert outcome(sources, "PF-7") is Outcome.NOT_OBSERVABLE


def test_reg_export(tmp_path: Path) -> None:
    text = sample("export.reg")
    (camera,) = read(tmp_path, text + '"MTF1"=-\n')
    assert (camera.name, camera.reference) == ('Caméra "Lens"', "GLOBAL")
    assert data_of(camera, "CameraDeviceMftClsidChain") == ("A", "B")
    assert Declarations(ProfileSources(camera)).v2[0].filtered_pins == (0,)
    assert len(read(tmp_path, text, text.replace("#0000#", "#0001#"))) == 2


REFUSED: dict[str, tuple[str | bytes, str]] = {
    "empty": ("", "no camera found"),
    "no camera": ("[Version]\nClass=Net\n", "no camera found"),
    "binary": (b"MZ\x90\x00\x03\x00\x04" + bytes(range(1, 256)), "not a text file"),
    "cut utf-16": ("a\nb".encode("utf-16")[:-1], ":2: not valid UTF-16"),
    "open section": ("\n[Version\n", ":2: .*closing bracket"),
    "open quote": (inf(f'{LIST},,"a'), ":8: .*not closed"),
    "undefined": (inf(f"{LIST},,%Lost%"), ":8: %Lost% is not defined"),
    "defined twice": (inf(f"{LIST},,%A%", "A=1\nA=2"), ":8: .*lines 10 and 11"),
    "nested string": (inf(f"{LIST},,%A%", "A=%A%"), ":10: .*another %string%"),
    "bad flags": (inf(f"{LIST},text,a"), ":8: the flags field 'text'"),
    "bad number": (inf("HKR,,OEMCameraProfileVersion,0x10001,two"), ":8: the value 'two'"),
    "missing section": (inf("").replace("[Values]", "[Other]"), r":6: .*\[Values\]"),
    "bad class": (inf("").replace(VIDEO_CAMERA, "camera"), ":4: .*GUID"),
    "reg data": (f'{REG_HEADER}[K]\n"V"=dword:xyz', ":3: the data"),
    "reg value first": (f'{REG_HEADER}"V"="a"', ":2: .*before any"),
    "long field": (inf(f"{LIST},,%A%%A%", "A=" + "x" * 2048), ":8: .*4095"),
    "expansion": (inf("HKR,,V,," + "%A%" * 1300, "A=" + "x" * 30_000), ":8: .*limit"),
    "deep key": (inf("HKR," + "k\\" * 33 + "k"), ":8: .*32 levels"),
    "many writes": (inf("HKR,,V\n" * 1000).replace("=Values", "=Values" + ",Values" * 600), "500,"),
    "many cameras": ("".join(install(f"M{n}", "") for n in range(257)), "256 cameras"),
    "large file": (b";" * (16 * 2**20 + 1), "16 MiB"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_with_line_and_cause(tmp_path: Path, name: str) -> None:
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)
