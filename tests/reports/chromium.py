"""Headless Chromium, driven through the DevTools protocol on a pipe."""

import json
import os
import select
import shutil
import subprocess
from itertools import count
from pathlib import Path
from typing import Any

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost",
    "--remote-debugging-pipe",
)
# Chromium reads commands from descriptor 3 and answers on 4.
_ON_ITS_DESCRIPTORS = ("sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >&2', "sh")
_PATIENCE_SECONDS = 120


class Chromium:
    """One tab. `events` holds what it has reported since the last `open`."""

    def __init__(self, profile: Path) -> None:
        program = shutil.which("chromium") or shutil.which("chromium-browser")
        assert program, "the browser tests need chromium on PATH"
        as_root = ["--no-sandbox"] * (os.geteuid() == 0)
        self._process = subprocess.Popen(
            [*_ON_ITS_DESCRIPTORS, program, *_FLAGS, *as_root, f"--user-data-dir={profile}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        self.events: list[dict[str, Any]] = []
        self._unread = b""
        self._numbers = count(1)
        self._tab: dict[str, str] = {}
        target = self.send("Target.createTarget", url="about:blank")
        self._tab = self.send("Target.attachToTarget", **target, flatten=True)
        for domain in ("Page", "Network", "Log", "Runtime"):
            self.send(f"{domain}.enable")

    def close(self) -> None:
        self._process.communicate(timeout=_PATIENCE_SECONDS)  # it exits when the pipe closes

    def send(self, method: str, **params: object) -> dict[str, Any]:
        assert self._process.stdin
        number = next(self._numbers)
        command = {"id": number, "method": method, "params": params, **self._tab}
        self._process.stdin.write(json.dumps(command).encode() + b"\0")
        self._process.stdin.flush()
        while (message := self._receive()).get("id") != number:
            self.events.append(message)
        assert "error" not in message, message
        return dict(message["result"])

    def open(self, address: str, *, scripts: bool = True, media: str = "screen") -> None:
        self.send("Emulation.setScriptExecutionDisabled", value=not scripts)
        self.send("Emulation.setEmulatedMedia", media=media)
        self.send("Log.clear")
        self.events.clear()
        self.send("Page.navigate", url=address)
        while not self.reported("Page.loadEventFired"):
            self.events.append(self._receive())

    def reported(self, method: str) -> list[dict[str, Any]]:
        return [event["params"] for event in self.events if event.get("method") == method]

    def evaluate(self, expression: str) -> Any:
        answer = self.send(
            "Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True
        )
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def visible(self, selector: str) -> list[str]:
        """The text of the matching elements that a reader can see."""
        return list(
            self.evaluate(
                f"[...document.querySelectorAll({json.dumps(selector)})]"
                ".filter(each => each.checkVisibility()).map(each => each.textContent.trim())"
            )
        )

    def click(self, selector: str) -> None:
        self.evaluate(f"document.querySelector({json.dumps(selector)}).click()")

    def type(self, selector: str, text: str) -> None:
        self.evaluate(f"document.querySelector({json.dumps(selector)}).select()")
        self.send("Input.insertText", text=text)

    def _receive(self) -> dict[str, Any]:
        assert self._process.stdout
        pipe = self._process.stdout.fileno()
        while b"\0" not in self._unread:
            assert select.select([pipe], [], [], _PATIENCE_SECONDS)[0], "Chromium does not answer"
            chunk = os.read(pipe, 1 << 20)
            assert chunk, "Chromium has exited"
            self._unread += chunk
        message, _, self._unread = self._unread.partition(b"\0")
        return dict(json.loads(message))
