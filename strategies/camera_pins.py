"""The pins of a conforming simulated camera, and profiles that are true to them."""

from copy import deepcopy
from fractions import Fraction

from hypothesis import strategies as st

from ksmedia.streaming.ks import SECOND
from strategies.camera_controls import Table

_SIZES = (
    (640, 480), (1280, 720), (1920, 1080), (320, 240), (544, 288), (896, 504), (1080, 1920),
    (2272, 1278), (3840, 2160),
)  # fmt: skip
# Intervals as drivers truncate or round them, and the rate that each stands for.
_RATES = {
    333333: (30, 1), 333667: (30000, 1001), 166666: (60, 1), 83333: (120, 1), 416666: (24, 1),
    666666: (15, 1), 1000000: (10, 1), 1333333: (75, 10),
}  # fmt: skip
_PHOTO = ("photo", "still")
_PIN_SETS = (
    ("capture",),
    ("capture", "preview", "photo"),
    ("capture", "photo"),
    ("capture", "preview"),
    ("capture", "preview", "still"),
    ("capture", "still"),
    ("preview", "photo"),
    ("preview",),
    ("KSCATEGORY_VIDEO",),
    ("",),
)
_IDLE_PINS: tuple[Table, ...] = (
    {
        "category": "FB6C4283-0353-11D1-905F-0000C0CC16BA",
        "dataflow": "in",
        "communication": "bridge",
    },
    {"category": "PINNAME_VIDEO_VBI"},
    {"category": "", "dataflow": "in", "communication": "none"},
)
_ATTRIBUTE = "6D1A7C3E-52B4-4F0A-8C19-3E7B5A90D2F4"
_VENDOR_SET = "B84F2D09-6C73-4E1A-95D8-2A0C7F3E61B5"
_PRIVATE_KEYS: tuple[Table, ...] = (
    {"instances": 0},
    {"interface": _VENDOR_SET},
    {"medium": _VENDOR_SET},
    {},  # its ranges require an attribute
)
_PROFILE_IDS = (
    "KSCAMERAPROFILE_VideoRecording",
    "KSCAMERAPROFILE_HighQualityPhoto",
    "KSCAMERAPROFILE_BalancedVideoAndPhoto",
    "KSCAMERAPROFILE_VideoConferencing",
    "{0D3B5F6A-91C7-4E28-B6D4-7A1E9C52F803}",
)
_OWN_REFERENCE = "{7E52A9C4-1B36-4D8F-A0E7-92C4D61B3F01}"
_PARTNER_REFERENCE = "{7E52A9C4-1B36-4D8F-A0E7-92C4D61B3F02}"


def _seen(
    subtype: str,
    size: tuple[int, int],
    intervals: tuple[int, int],
    bits: tuple[int, int],
    **caps: object,
) -> Table:
    limits = ("MinFrameInterval", "MaxFrameInterval", "MinBitsPerSecond", "MaxBitsPerSecond")
    caps |= dict(zip(limits, (*intervals, *bits), strict=True))
    return {"subtype": subtype, "width": size[0], "height": size[1], "caps": caps}


_SAMPLE_INTERVALS = 333667, 640_000_000
_NO_TAPS = dict.fromkeys(("StretchTapsX", "StretchTapsY", "ShrinkTapsX", "ShrinkTapsY"), 0)
# Ranges like those of published drivers, bit rates that overflowed included.
FIELD_RANGES = (
    _seen("MJPG", (544, 288), (333333, 2_000_000), (12_533_760, 75_202_560)),
    _seen("YUY2", (1024, 576), (1_000_000, 2_000_000), (47_185_920, 94_371_840)),
    _seen("YUY2", (640, 480), (166666, 2_000_000), (294_912_000, 294_912_000)),
    _seen("RGB24", (320, 240), _SAMPLE_INTERVALS, (55_296_000, 55_296_000), OutputGranularityX=8),
    _seen(
        "RGB24", (320, 240), _SAMPLE_INTERVALS, (13_824_000, 248_832_000),
        InputSize=[720, 480], MinCroppingSize=[160, 120], MaxCroppingSize=[720, 480],
        CropGranularityX=8, CropAlignX=8, MinOutputSize=[160, 120], MaxOutputSize=[720, 480],
        OutputGranularityX=8, **_NO_TAPS,
    ) | {"bit_rate": 6_912_000},
    _seen(
        "NV12", (1280, 720), _SAMPLE_INTERVALS, (331_776_000, 331_776_000),
        OutputGranularityX=8, OutputGranularityY=2,
    ),
    _seen("RGB24", (1280, -720), (83333, 10_000_000), (22_118_400, -1_640_759_296)),
    _seen("RGB32", (1920, 1080), (83333, 10_000_000), (66_355_200, -627_310_592)),
    _seen("RGB24", (1920, 1080), (83333, 10_000_000), (49_766_400, 1_677_000_704)),
)  # fmt: skip


@st.composite
def _smaller(draw: st.DrawFn, size: tuple[int, int], name: str, step_name: str) -> Table:
    """A minimum and steps such that the size is on the grid, which counts from the minimum."""
    steps = [draw(st.sampled_from((8, 2, 4, 6, 16))) for _ in size]
    smallest = [
        length - step * draw(st.integers(0, (length - 16) // step))
        for length, step in zip(size, steps, strict=True)
    ]
    return {name: smallest, f"{step_name}X": steps[0], f"{step_name}Y": steps[1]}


@st.composite
def _made_range(draw: st.DrawFn, is_photo: bool) -> Table:
    is_image = is_photo and draw(st.booleans())
    subtypes = ("NV12", "JPEG") if is_image else ("NV12", "YUY2", "MJPG", "RGB24", "RGB32", "L8")
    subtype, size = draw(st.sampled_from(subtypes)), draw(st.sampled_from(_SIZES))
    shortest = draw(st.sampled_from(list(_RATES)))
    longest = draw(st.sampled_from((shortest, 2_000_000, 10_000_000, 640_000_000)))
    caps: Table = {"MinFrameInterval": shortest, "MaxFrameInterval": longest}
    if draw(st.booleans()):
        caps |= draw(_smaller(size, "MinOutputSize", "OutputGranularity"))
    if not is_image and draw(st.booleans()):
        caps |= draw(_smaller(size, "MinCroppingSize", "CropGranularity"))
        caps |= {f"CropAlign{axis}": draw(st.sampled_from((1, 2, 4))) for axis in "XY"}
    is_top_down = subtype.startswith("RGB") and draw(st.booleans())
    return {
        "subtype": subtype,
        "specifier": "image" if is_image else draw(st.sampled_from(("videoinfo", "videoinfo2"))),
        "width": size[0],
        "height": -size[1] if is_top_down else size[1],
        "source": draw(st.sampled_from(([0, 0, 0, 0], [0, 0, *size]))),
        "attributes": draw(st.sampled_from(([], [], [], [_ATTRIBUTE]))),
        "caps": caps,
    }


def _identity(described: Table) -> tuple[object, ...]:
    specifier = described.get("specifier", "videoinfo")
    return described["subtype"], specifier, described["width"], abs(described["height"])


@st.composite
def pin_tables(draw: st.DrawFn) -> list[Table]:
    pins = [
        {
            "category": category,
            "communication": draw(st.sampled_from(("both", "sink"))),
            "frames": draw(st.sampled_from((4, 1, 2, 10))),
            "ranges": draw(
                st.lists(
                    _made_range(category in _PHOTO) | st.sampled_from(FIELD_RANGES).map(deepcopy),
                    min_size=1,
                    max_size=3,
                    unique_by=_identity,
                )
            ),
        }
        for category in draw(st.sampled_from(_PIN_SETS))
    ]
    pins += [
        {**pin, "ranges": []} for pin in draw(st.lists(st.sampled_from(_IDLE_PINS), max_size=1))
    ]
    return list(draw(st.permutations(pins)))


@st.composite
def private_pins(draw: st.DrawFn, pins: list[Table]) -> list[Table]:
    """Copies of some of these pins, each of which a plain client cannot use."""
    added = []
    for keys in draw(st.lists(st.sampled_from(_PRIVATE_KEYS), max_size=2)):
        pin = deepcopy(draw(st.sampled_from([each for each in pins if each["ranges"]])))
        for described in () if keys else pin["ranges"]:
            described |= {"attributes": [], "required_attributes": [_ATTRIBUTE]}
        added.append(pin | keys)
    return added


def have_camera_categories(pins: list[Table]) -> bool:
    """A profile can name no other kind of pin."""
    return all(pin["category"] in ("capture", "preview", *_PHOTO) for pin in pins if pin["ranges"])


@st.composite
def _media(draw: st.DrawFn, camera: Table, category: str, described: Table) -> Table:
    caps = described["caps"]
    rates = [_RATES[caps["MinFrameInterval"]]]
    rates += [
        rate
        for rate in ((15, 1), (75, 10), (50, 10))
        if caps["MinFrameInterval"] < SECOND / Fraction(*rate) <= caps["MaxFrameInterval"]
    ]
    may_flag, flag = category == "capture" and "VIDEOHDR" in camera["controls"], "VIDEOHDR"
    if category in _PHOTO:
        rates = [(0, 0), *rates] if "PHOTOMODE" in camera["controls"] else [(0, 0)]
        may_flag, flag = camera["per_frame"], "VARIABLEPHOTOSEQUENCE"
    return {
        "size": [described["width"], abs(described["height"])],
        "rate": list(draw(st.sampled_from(rates))),
        "flags": [flag] if may_flag and draw(st.booleans()) else [],
    }


@st.composite
def _profile(draw: st.DrawFn, camera: Table, name: str, index: int) -> Table:
    pins = []
    for pin in camera["pins"]:
        by_size = {_identity(each)[2:]: each for each in pin["ranges"]}
        chosen = [each for each in by_size.values() if draw(st.booleans())] or pin["ranges"][:1]
        if chosen:
            media = [draw(_media(camera, pin["category"], each)) for each in chosen]
            pins.append({"category": pin["category"], "media": media})
    # Only the registry's pages show PINNAME_IMAGE.
    may_publish = all(pin["category"] != "photo" for pin in pins)
    return {
        "id": name,
        "index": index,
        "pins": pins,
        "published": may_publish and draw(st.booleans()),
    }


def _partner(named: str) -> Table:
    media = [{"size": [640, 480], "rate": [30, 1]}]
    return {
        "device": {"reference": _PARTNER_REFERENCE},
        "pins": [{"ranges": [{"subtype": "NV12", "width": 640, "height": 480}]}],
        "controls": {"PROFILE": {}},
        "profiles": [
            {
                "id": _PROFILE_IDS[0],
                "pins": [{"category": "capture", "media": media}],
                "concurrency": [{"reference": _OWN_REFERENCE, "profiles": [named]}],
            }
        ],
    }


@st.composite
def profile_tables(draw: st.DrawFn, camera: Table) -> Table:
    """The keys that give this camera profiles V1 and, sometimes, a partner."""
    key = st.tuples(st.sampled_from(_PROFILE_IDS), st.sampled_from((0, 1, 10, 3000)))
    keys = draw(st.lists(key, min_size=1, max_size=3, unique=True))
    profiles = [draw(_profile(camera, name, index)) for name, index in keys]
    added: Table = {"device": {"reference": _OWN_REFERENCE}, "profiles": profiles}
    if draw(st.booleans()):
        link = {"reference": _PARTNER_REFERENCE, "profiles": [f"{_PROFILE_IDS[0]},0"]}
        profiles[0]["concurrency"] = [link]
        added["partners"] = [_partner("{},{}".format(*keys[0]))]
    if len(profiles) > 1 and draw(st.booleans()):
        profiles[-1] |= {"published": False, "disabled": True}
    return added
