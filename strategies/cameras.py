"""Simulated cameras that are unusual and break no must of Microsoft's pages.

Each value is a table in the form of a camera file, as docs/camera-files.md describes it.
"""

from hypothesis import strategies as st

from strategies.camera_classic import classic_tables, property_tables
from strategies.camera_controls import Table, control_tables, per_frame_items
from strategies.camera_pins import have_camera_categories, pin_tables, private_pins, profile_tables

_HABITS: dict[str, tuple[object, ...]] = {
    "settings": ("device_wide",),
    "copy_payload": ("needed", "refused"),
    "get_needs_header": (True,),
    "get_echoes_header": (True,),
    "set_needs_async_bit": (True,),
    "pin_controls_on": ("both", "pin"),
    "empty_buffer": ("too_small",),
    "short_buffer": ("overflow",),
    "unknown_set": ("not_found",),
    "invalid_set": ("clamped", "ignored"),
    "result_after_refusal": ("zero", "error"),
    "auto_needs_stream": (True,),
    "manual_values_coarse": (True,),
    "completion": ("before_return", "slow"),
    "refuses_while_pending": (True,),
    "idle_cancel_signals": (True,),
    "idle_cancel_refused": (True,),
    "signals_when_refused": (True,),
    "off_grid": ("corrected", "echoed"),
    "intersection_needs_own_caps": (True,),
    "attribute_lists_counted": (False,),
    "profile_narrows_ranges": (True,),
    "exclusive_unless_concurrent": (True,),
    "framing": ("plain", "extended", "none", "no_demand"),
    "framing_keeps_first_format": (True,),
    "format_settable": (False,),
    "picks_nearest_rate": (True,),
    "leaving_run": ("waits_for_frame", "frame_in_flight"),
    "state_jumps": ("walked",),
    "stopped_reads": ("empty",),
    "still_pin": ("independent", "connects_after_capture", "runs_after_capture"),
    "frame_padding": (4096, 1, 2**20),
    "min_queued_reads": (12, 2, 9),
    "header_size": (104, 0, 256),
    "jitter_percent": (2, 10, 25),
    "light_percent": (90, 50, 25),
    "light_changes": (True,),
    "speed_percent": (95, 50),
    "shutter_closed": (True,),
    "empty_first_reads": (1, 3),
    "data_used": ("extent",),
    "timestamps": ("absent", "microseconds", "duration_only"),
    "time_origin": ("stream",),
    "duration_from_format": (True,),
    "fills_frame_info": (False,),
    "counts_drops": (False,),
    "counters_restart_in_pause": (True,),
    "numbers_frames": (False,),
    "vfr_fixed_while_recording": (True,),
    "throttle_without_stream": (True,),
    "metadata_items": ("demanded", "sample"),
    "metadata_padding": ("inside", "between"),
    "capture_stats": ("exposure",),
    "settings_lag_frames": (1, 3),
    "confirmation": ("extra_frame",),
    "confirmation_index": ("from_one", "variable_only"),
    "photo_delay_ms": (200, 1000),
    "triggers_merge": (True,),
    "start_in_normal_mode": ("ignored",),
    "frame_after_stop_trigger": (True,),
    "untimed_history": ("all",),
    "variable_mode_needs_settings": (True,),
    "per_frame_exact_size": (True,),
    "per_frame_most_frames": (512, 20),
    "per_frame_auto_focus": (False,),
    "cap_met_by": ("dropping", "every_nth"),
    "rates_as_intervals": (True,),
    "max_rate_clamped": (True,),
    "max_rate_follows_format": (True,),
    "photo_buffers_rotate": (True,),
    "sequence_needs_trigger_time": (True,),
    "barred_sequence_refused_at": ("result", "create", "run"),
    "photomode_lists_sequence": (True,),
    "warm_start": ("sample",),
    "max_video_fps_on_filter": (True,),
    "photo_size_from": ("get", "set"),
    "scenes_drive_controls": (True,),
    "default_hint_reads_zero": (True,),
    "doubtful_flags": ("accepted",),
    "lone_modifier": ("refused",),
    "lone_lock_reads": ("auto_lock", "earlier_mode"),
    "exposure_cancellable": (False,),
    "ev_lists_async": (False,),
    "focus_starts_continuous": (True,),
    "metadata_settable": (True,),
    "barred_from_acquire": (True,),
    "segmentation_lists_masks": (False,),
    "roi_takes_focus_flags": (True,),
    "regions_set_modes": (True,),
    "automatic_values_drift": (True,),
    "iso_controls_linked": (False,),
    "zoom_lag_ms": (100, 500),
    "classic_on": ("both", "node"),
    "classic_defaults_in": ("basicsupport", "defaultvalues"),
    "classic_twins_linked": (True,),
    "motor_ms": (100, 500),
    "shutter_event": (False,),
    "stream_index_from": ("data",),
    "mode_on_every_pin": (False,),
    "store_rejects": ("every_must",),
}
_DELAYS: dict[str, tuple[object, ...]] = {
    "request_ms": (0, 1, 4),
    "completion_ms": (0, 30, 200),
    "pin_start_ms": (0, 400, 1000),
}
_DEVICE_MFT = "{3C9E51B7-08D2-4A6F-B15C-6E47D0A92F38}"
_WITHOUT_MFT = ("refuses_create", "refuses_acquire", "no_frames", "streams")


def _some_of(options: dict[str, tuple[object, ...]]) -> st.SearchStrategy[Table]:
    optional = {name: st.sampled_from(values) for name, values in options.items()}
    return st.fixed_dictionaries({}, optional=optional)


@st.composite
def conforming_cameras(draw: st.DrawFn) -> Table:
    pins = draw(pin_tables())
    controls = draw(control_tables(pins))
    camera: Table = {
        "name": "generated",
        "pins": pins,
        "controls": controls,
        "per_frame": "PHOTOMODE" in controls and draw(st.booleans() | per_frame_items()),
        "classic": draw(classic_tables()),
        "habits": draw(_some_of(_HABITS)),
        "delays": draw(_some_of(_DELAYS)),
    }
    camera["properties"] = draw(property_tables(camera))
    if have_camera_categories(pins) and draw(st.booleans()):
        controls["PROFILE"] = {}
        camera |= draw(profile_tables(camera))
    # Last, because neither controls nor profiles are about the pins that these add or change.
    camera["pins"] += draw(private_pins(pins))
    if draw(st.sampled_from((False, False, False, False, True))):
        camera["registry"] = {"": {"CameraDeviceMftClsid": _DEVICE_MFT}}
        served = draw(st.sampled_from([pin for pin in pins if pin["ranges"]]))
        served["without_mft"] = draw(st.sampled_from(_WITHOUT_MFT))
    return camera
