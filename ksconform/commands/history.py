"""`ksconform history`"""

from pathlib import Path

from ksmedia.errors import InputError
from reports.console import new_console, say
from reports.history.folders import DEFAULT_FOLDER, PAGE, Search
from reports.history.nights import by_camera, read_nights
from reports.history.page import write_history
from reports.history.terminal import show_history
from reports.history.view import History


def show_histories(folders: list[Path], out: Path | None) -> None:
    console, search = new_console(), Search(folders)
    nights, unreadable = read_nights(search.reports)
    passed_over = [*search.passed_over, *unreadable]
    histories = [History(camera) for camera in by_camera(nights)]
    for history in histories:
        show_history(console, history)
    if not histories and len(passed_over) == 1:
        raise InputError(passed_over[0])
    for reason in passed_over:
        say(console, f"Passed over: {reason}", "yellow")
    if not histories:
        raise InputError("no run with a camera is left to make a history of")
    page = (out or DEFAULT_FOLDER) / PAGE
    write_history(histories, passed_over, page)
    say(console, f"History: {page}")
