"""Ways in which conforming drivers differ. Each default is the plainest reading of the pages.

docs/camera-files.md describes every habit.
"""

from typing import Annotated, Literal

from msgspec import Meta

from adapters.simulator.table import Milliseconds, Table
from ksmedia.streaming.ks import FrameInfo


class Habits(Table, frozen=True):
    # Requests.
    settings: Literal["per_filter", "device_wide"] = "per_filter"
    copy_payload: Literal["accepted", "needed", "refused", "dropped"] = "accepted"
    get_needs_header: bool = False
    get_echoes_header: bool = False
    set_needs_async_bit: bool = False
    pin_controls_on: Literal["filter", "pin", "both"] = "filter"
    empty_buffer: Literal["overflow", "too_small"] = "overflow"
    short_buffer: Literal["too_small", "overflow"] = "too_small"
    unknown_set: Literal["set_not_found", "not_found"] = "set_not_found"
    invalid_set: Literal["refused", "clamped", "ignored"] = "refused"
    result_after_refusal: Literal["by_page", "zero", "error"] = "by_page"
    auto_needs_stream: bool = False
    manual_values_coarse: bool = False

    # Asynchronous operations.
    completion: Literal["after_return", "before_return", "slow"] = "after_return"
    refuses_while_pending: bool = False
    idle_cancel_signals: bool = False
    idle_cancel_refused: bool = False
    signals_when_refused: bool = False

    # Formats and pins.
    off_grid: Literal["refused", "corrected", "echoed"] = "refused"
    intersection_needs_own_caps: bool = False
    attribute_lists_counted: bool = True
    profile_narrows_ranges: bool = False
    exclusive_unless_concurrent: bool = False
    framing: Literal["both", "plain", "extended", "none", "no_demand"] = "both"
    framing_keeps_first_format: bool = False
    format_settable: bool = True
    picks_nearest_rate: bool = False
    state_jumps: Literal["refused", "walked"] = "refused"
    leaving_run: Literal["at_once", "waits_for_frame", "frame_in_flight"] = "at_once"
    stopped_reads: Literal["cancelled", "empty"] = "cancelled"
    still_pin: Literal[
        "unclaimed", "independent", "connects_after_capture", "runs_after_capture"
    ] = "unclaimed"

    # Buffers.
    frame_padding: Annotated[int, Meta(ge=0, le=2**24)] = 0
    min_queued_reads: Annotated[int, Meta(ge=1, le=1024)] = 1
    header_size: Annotated[int, Meta(ge=0, le=4096)] = FrameInfo.sizeof()

    # Frames.
    jitter_percent: Annotated[int, Meta(ge=0, le=25)] = 0
    light_percent: Annotated[int, Meta(ge=1, le=100)] = 100
    light_changes: bool = False
    speed_percent: Annotated[int, Meta(ge=1, le=100)] = 100
    shutter_closed: bool = False
    empty_first_reads: Annotated[int, Meta(ge=0, le=1024)] = 0
    data_used: Literal["picture", "extent"] = "picture"
    timestamps: Literal["valid", "absent", "microseconds", "no_ratio", "duration_only"] = "valid"
    time_origin: Literal["boot", "stream"] = "boot"
    duration_from_format: bool = False
    fills_frame_info: bool = True
    counts_drops: bool = True
    counters_restart_in_pause: bool = False
    numbers_frames: bool = True
    vfr_fixed_while_recording: bool = False
    throttle_without_stream: bool = False

    # Metadata.
    metadata_items: Literal["usual", "demanded", "sample"] = "usual"
    metadata_padding: Literal["after", "inside", "between"] = "after"
    capture_stats: Literal["all", "exposure"] = "all"
    settings_lag_frames: Annotated[int, Meta(ge=0, le=64)] = 0
    confirmation: Literal["next_frame", "extra_frame"] = "next_frame"
    confirmation_index: Literal["from_zero", "from_one", "variable_only"] = "from_zero"

    # Photos and sequences.
    photo_delay_ms: Milliseconds = 0
    triggers_merge: bool = False
    start_in_normal_mode: Literal["refused", "ignored"] = "refused"
    frame_after_stop_trigger: bool = False
    untimed_history: Literal["granted", "all"] = "granted"
    variable_mode_needs_settings: bool = False
    per_frame_exact_size: bool = False
    per_frame_most_frames: Annotated[int, Meta(ge=1, le=2**32)] = 2**32
    per_frame_auto_focus: bool = True
    cap_met_by: Literal["pacing", "dropping", "every_nth"] = "pacing"
    rates_as_intervals: bool = False
    max_rate_clamped: bool = False
    max_rate_follows_format: bool = False
    photo_buffers_rotate: bool = False
    sequence_needs_trigger_time: bool = False
    barred_sequence_refused_at: Literal["set", "result", "create", "run"] = "set"

    # Where Microsoft's pages and sample disagree.
    photomode_lists_sequence: bool = False
    warm_start: Literal["page", "sample"] = "page"
    max_video_fps_on_filter: bool = False
    photo_size_from: Literal["either", "get", "set"] = "either"
    scenes_drive_controls: bool = False
    default_hint_reads_zero: bool = False
    doubtful_flags: Literal["refused", "accepted"] = "refused"
    lone_modifier: Literal["ignored", "refused"] = "ignored"
    lone_lock_reads: Literal["lock", "auto_lock", "earlier_mode"] = "lock"
    exposure_cancellable: bool = True
    ev_lists_async: bool = True
    focus_starts_continuous: bool = False
    metadata_settable: bool = False
    barred_from_acquire: bool = False
    segmentation_lists_masks: bool = True
    roi_takes_focus_flags: bool = False
    regions_set_modes: bool = False
    automatic_values_drift: bool = False
    iso_controls_linked: bool = True
    zoom_lag_ms: Milliseconds = 0

    # Classic controls.
    classic_on: Literal["filter", "node", "both"] = "filter"
    classic_defaults_in: Literal["both", "basicsupport", "defaultvalues"] = "both"
    classic_twins_linked: bool = False
    motor_ms: Milliseconds = 0
    shutter_event: bool = True
    stream_index_from: Literal["request", "data"] = "request"
    mode_on_every_pin: bool = True

    # The profile store.
    store_rejects: Literal["documented", "every_must"] = "documented"

    @property
    def stamps_frames(self) -> bool:
        return self.timestamps not in ("absent", "duration_only")
