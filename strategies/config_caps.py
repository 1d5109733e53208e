"""KS_VIDEO_STREAM_CONFIG_CAPS, valid and invalid."""

from collections.abc import Callable, Collection

from hypothesis import strategies as st

from ksmedia import guids
from ksmedia.layout import I32_MAX
from ksmedia.streaming.ks import SECOND
from ksmedia.streaming.video import ConfigCaps, Size
from strategies.broken import Broken
from strategies.edges import between

_STEPS = st.sampled_from([2, 4, 8, 16])
_INTERVALS = st.sampled_from([333333, 333667, 400000, 666666, 2000000])
_BITS = 16

# Caps with these faults hold a 0 or a negative number that a driver may divide or allocate by.
HOSTILE = frozenset({"CC-4", "CC-5", "CC-8", "CC-10", "CC-12", "CC-14", "CC-20"})


@st.composite
def valid_config_caps(draw: st.DrawFn, *, adjustable: bool = False) -> ConfigCaps:
    """For a VIDEOINFO range of 16 bits a pixel. With `adjustable`, no pair of limits is equal."""

    def axis() -> tuple[int, int, int]:
        low, step = draw(between(16, 640)), draw(_STEPS)
        return low, low + step * draw(between(int(adjustable), 40)), step

    (left, right, step_x), (top, bottom, step_y) = axis(), axis()
    (narrow, wide, crop_x), (short, tall, crop_y) = axis(), axis()
    fastest = draw(_INTERVALS)
    slowest = fastest * draw(st.sampled_from([2, 64] if adjustable else [1, 2, 64]))

    def taps(needed: bool) -> int:
        return draw(st.integers(int(needed or adjustable), 3))

    return ConfigCaps(
        guid=guids.KSDATAFORMAT_SPECIFIER_VIDEOINFO,
        VideoStandard=draw(st.sampled_from([0, 0x1, 0x11, 0x001FFFF7])),
        InputSize=Size(wide + draw(between(0, 64)), tall + draw(between(0, 64))),
        MinCroppingSize=Size(narrow, short),
        MaxCroppingSize=Size(wide, tall),
        CropGranularityX=crop_x,
        CropGranularityY=crop_y,
        CropAlignX=draw(_STEPS),
        CropAlignY=draw(_STEPS),
        MinOutputSize=Size(left, top),
        MaxOutputSize=Size(right, bottom),
        OutputGranularityX=step_x,
        OutputGranularityY=step_y,
        StretchTapsX=taps(right > wide),
        StretchTapsY=taps(bottom > tall),
        ShrinkTapsX=taps(left < narrow),
        ShrinkTapsY=taps(top < short),
        MinFrameInterval=fastest,
        MaxFrameInterval=slowest,
        MinBitsPerSecond=left * top * _BITS * SECOND // slowest,
        MaxBitsPerSecond=right * bottom * _BITS * SECOND // fastest,
    )


def _wider(size: Size, more: int) -> Size:
    return Size(size.cx + more, size.cy)


# Each takes adjustable caps and how far past the boundary to go.
_BREAKS: dict[str, Callable[[ConfigCaps, int], dict[str, object]]] = {
    "CC-1": lambda caps, by: {"guid": guids.KSDATAFORMAT_TYPE_VIDEO},
    "CC-3": lambda caps, by: {
        "VideoStandard": caps.VideoStandard | (8 if by == 1 else 1 << 21 + by % 11)
    },
    "CC-4": lambda caps, by: {("StretchTapsX", "CropAlignY", "OutputGranularityX")[by % 3]: -by},
    "CC-5": lambda caps, by: {"InputSize": Size(0, caps.InputSize.cy)},
    "CC-6": lambda caps, by: {
        "MinCroppingSize": Size(caps.MaxCroppingSize.cx + by, caps.MinCroppingSize.cy)
    },
    "CC-7": lambda caps, by: {
        "InputSize": Size(max(1, caps.MaxCroppingSize.cx - by), caps.InputSize.cy)
    },
    "CC-8": lambda caps, by: {"CropGranularityY" if by % 2 else "CropGranularityX": 0},
    "CC-9": lambda caps, by: {"MaxCroppingSize": _wider(caps.MaxCroppingSize, -1)},
    "CC-10": lambda caps, by: {"CropAlignY" if by % 2 else "CropAlignX": 0},
    "CC-12": lambda caps, by: {
        "MinOutputSize": Size(0, caps.MinOutputSize.cy),
        "OutputGranularityX": 1,
    },
    "CC-13": lambda caps, by: {
        "MinOutputSize": Size(caps.MaxOutputSize.cx + by, caps.MinOutputSize.cy)
    },
    "CC-14": lambda caps, by: {"OutputGranularityY" if by % 2 else "OutputGranularityX": 0},
    "CC-15": lambda caps, by: {"MaxOutputSize": _wider(caps.MaxOutputSize, -1)},
    "CC-20": lambda caps, by: {"MinFrameInterval": 0},
    "CC-21": lambda caps, by: {"MaxFrameInterval": caps.MinFrameInterval - by},
    "CC-24": lambda caps, by: {"MinBitsPerSecond": -by},
    "CC-25": lambda caps, by: {"MinBitsPerSecond": min(caps.MaxBitsPerSecond + by, I32_MAX)},
}

BREAKABLE = tuple(_BREAKS)


def invalid_config_caps(
    rules: Collection[str] = BREAKABLE,
) -> st.SearchStrategy[Broken[ConfigCaps]]:
    """Valid caps with one change that breaks one of these rules, on a capture pin."""

    def build(rule: str, caps: ConfigCaps, by: int) -> Broken[ConfigCaps]:
        return Broken(rule, caps.replace(**_BREAKS[rule](caps, by)))

    chosen = st.sampled_from([rule for rule in _BREAKS if rule in rules])
    return st.builds(build, chosen, valid_config_caps(adjustable=True), between(1, 1000))
