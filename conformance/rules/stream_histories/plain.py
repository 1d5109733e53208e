from conformance.rules.common.camera import Camera
from conformance.rules.stream_histories.shortcuts import Situation


def check_plain_rules(camera: Camera, situation: Situation, *, shows_alone: bool) -> None:
    pass
