"""A simulated camera driver behind the adapter seam. docs/simulator.md is its manual."""

from adapters.simulator.adapter import Simulator
from adapters.simulator.defects import DEFECTS, Defect, with_defects
from adapters.simulator.frame_server import ServedCamera
from adapters.simulator.from_profiles import camera_from_profiles
from adapters.simulator.loading import built_in_cameras, camera_from_table, load_camera
from adapters.simulator.spec import CameraSpec

__all__ = [
    "DEFECTS",
    "CameraSpec",
    "Defect",
    "ServedCamera",
    "Simulator",
    "built_in_cameras",
    "camera_from_profiles",
    "camera_from_table",
    "load_camera",
    "with_defects",
]
