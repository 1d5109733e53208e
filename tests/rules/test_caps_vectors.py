"""The config caps rules on the page's worked examples, and on caps that drivers ship."""

from itertools import product
from typing import Any

import pytest

from adapters.simulator import Simulator, camera_from_table
from adapters.simulator.formats import Range
from adapters.simulator.range_builder import build_range
from adapters.simulator.spec import RangeSpec
from conformance.rules.formats import caps
from ksmedia.streaming.grid import crop_grid
from ksmedia.streaming.ks import Role
from ksmedia.streaming.ranges import DataRange
from strategies.camera_pins import FIELD_RANGES
from tests.rules.support import results_of, run

PAGE = {
    "InputSize": [640, 480], "MinCroppingSize": [160, 120], "MaxCroppingSize": [320, 240],
    "CropGranularityX": 4, "CropGranularityY": 8, "CropAlignX": 2, "CropAlignY": 4,
}  # fmt: skip


def listed(subtype: str = "YUY2", width: int = 320, height: int = 240, **keys: Any) -> DataRange:
    built = build_range(RangeSpec(subtype, width, height, **keys), "range")
    assert isinstance(built, Range)
    return DataRange(built.pack())


def broken(subject: DataRange, role: Role = Role.CAPTURE) -> set[str]:
    return caps.broken(subject, role)


def cropped_to(*corners: int, **members: Any) -> set[str]:
    return broken(listed(source=corners, caps=PAGE | members))


def test_the_pages_grid_has_656_sizes() -> None:
    grid = crop_grid(listed(caps=PAGE).caps)
    assert (len(grid.x.values), len(grid.y.values)) == (41, 16)


@pytest.mark.parametrize(
    "corners",
    [
        *((0, 0, *size) for size in product((160, 164, 168, 172), (120, 128, 136))),
        (2, 0, 162, 120), (2, 4, 162, 124), (2, 8, 162, 128), (2, 4, 322, 244),
    ],
    ids=str,
)  # fmt: skip
def test_the_pages_crops_are_valid(corners: tuple[int, ...]) -> None:
    assert cropped_to(*corners) == set()


@pytest.mark.parametrize(
    ("corners", "rule"),
    [
        ((0, 0, 162, 120), "CC-33"), ((0, 0, 160, 124), "CC-33"), ((0, 0, 156, 120), "CC-33"),
        ((0, 0, 324, 240), "CC-33"), ((0, 0, 320, 248), "CC-33"), ((1, 0, 161, 120), "CC-34"),
        ((2, 2, 162, 122), "CC-34"), ((322, 0, 642, 240), "CC-35"),
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_crop_breaks_one_rule(corners: tuple[int, ...], rule: str) -> None:
    assert cropped_to(*corners) == {rule}


def test_the_pages_largest_crop_needs_room_in_the_input() -> None:
    assert cropped_to(2, 4, 322, 244, InputSize=[322, 244]) == set()
    assert cropped_to(2, 4, 322, 244, InputSize=[320, 240]) == {"CC-35"}


def test_steps_count_from_the_minimum() -> None:
    limits = {"MinCroppingSize": [162, 120], "MaxCroppingSize": [322, 240]}
    assert cropped_to(0, 0, 166, 120, **limits) == set()
    assert cropped_to(0, 0, 164, 120, **limits) == {"CC-33"}


def test_a_step_of_0_is_fine_where_the_limits_are_equal() -> None:
    steps = {f"{kind}Granularity{axis}": 0 for kind in ("Crop", "Output") for axis in "XY"}
    assert broken(listed(caps=steps)) == set()


def test_a_photo_pin_may_leave_its_intervals_0() -> None:
    still = listed(caps={"MinFrameInterval": 0, "MaxFrameInterval": 0})
    assert (broken(still, Role.PHOTO), broken(still)) == (set(), {"CC-20"})


@pytest.mark.parametrize(
    ("interval", "wrapped"), [(333333, -1_308_983_296), (166666, 1_677_000_704), (166666, -1)]
)
def test_a_bit_rate_that_cannot_fit_is_held_against_a_driver_only_if_negative(
    interval: int, wrapped: int
) -> None:
    rates = {"MinFrameInterval": interval, "MinBitsPerSecond": wrapped, "MaxBitsPerSecond": wrapped}
    assert broken(listed("NV12", 3840, 2160, caps=rates)) == ({"CC-24"} if wrapped < 0 else set())


@pytest.mark.parametrize(
    ("most", "rules"), [(1_990_656_000, set()), (-1, {"CC-24"}), (1_900_000_000, {"CC-26"})]
)
def test_a_bit_rate_that_just_fits_is_judged(most: int, rules: set[str]) -> None:
    rates = {"MinFrameInterval": 166666, "MinBitsPerSecond": 0, "MaxBitsPerSecond": most}
    assert broken(listed("YUY2", 1920, 1080, caps=rates)) == rules


@pytest.mark.parametrize("described", FIELD_RANGES, ids=lambda each: each["subtype"])
def test_caps_like_those_of_published_drivers(described: dict[str, Any]) -> None:
    camera = Simulator(camera_from_table({"pins": [{"ranges": [described]}]}))
    found = [result.rule for result in results_of(run(camera, "CC-*", examples=1))]
    # One of Microsoft's samples gives dwBitRate in bytes.
    wrapped = described.get("caps", {}).get("MaxBitsPerSecond", 0) < 0
    assert found == ["CC-24"] * wrapped + ["CC-36"] * ("bit_rate" in described and not wrapped)
