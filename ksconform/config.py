"""A run's options: from flags, over a team's standing ones in ksconform.toml."""

import re
import secrets
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import msgspec
from msgspec import Meta, Struct

from conformance.engine.options import DEFAULT_TIMEOUT, Depth, Options, RemoteBench
from conformance.rules.product.names import spelt_out
from ksmedia.errors import InputError
from ksmedia.toml_files import explained, read_toml

DEFAULT_FILE = Path("ksconform.toml")
_SECONDS = {"s": 1, "m": 60, "h": 3600}


class Config(Struct, kw_only=True, rename="kebab", forbid_unknown_fields=True, omit_defaults=True):
    """Each key is the flag of that name. None means that it was not given."""

    device: list[str] | None = None
    inf: list[str] | None = None
    out: str | None = None
    keep: Annotated[int, Meta(ge=0, le=1_000_000)] | None = None
    depth: Depth | None = None
    seed: Annotated[int, Meta(ge=0, le=2**63 - 1)] | None = None
    rule: list[str] | None = None
    unsafe: bool | None = None
    allow_motion: bool | None = None
    waivers: str | None = None
    baseline: str | None = None
    fresh: bool | None = None
    strict: bool | None = None
    require: list[str] | None = None
    budget: str | float | None = None
    jobs: Annotated[int, Meta(ge=1, le=256)] | None = None
    benches: str | None = None
    recover: str | None = None
    request_timeout: float | None = None


class _Benches(Struct, forbid_unknown_fields=True):
    benches: Annotated[list[RemoteBench], Meta(min_length=1)]


def config_from(flags: Mapping[str, object], path: Path | None) -> Config:
    """A flag wins over the file. The file's paths count from its own folder."""
    path = path or (DEFAULT_FILE if DEFAULT_FILE.is_file() else None)
    standing = read_toml(path, Config) if path else Config()
    if path:
        for name in ("out", "waivers", "baseline", "benches"):
            if value := getattr(standing, name):
                setattr(standing, name, str(path.parent / value))
        standing.inf = standing.inf and [str(path.parent / file) for file in standing.inf]
        standing.device = standing.device and [_spec_from(path.parent, d) for d in standing.device]
    given = {name.replace("_", "-"): value for name, value in flags.items()}
    try:
        return msgspec.convert(msgspec.to_builtins(standing) | given, Config)
    except msgspec.ValidationError as error:
        flag, cause = explained(error, Config)
        raise InputError(f"--{flag}: {cause}") from None


def _spec_from(folder: Path, spec: str) -> str:
    """A device spec whose file, if it names one, counts from that folder."""
    scheme, _, rest = spec.partition(":")
    mark = {"replay": "", "sim": ".toml", "py": ".py:"}.get(scheme)
    names_file = mark is not None and mark in rest.casefold()
    return f"{scheme}:{folder / rest}" if rest and names_file else spec


def options_from(config: Config, out: Path) -> Options:
    benches = _read_benches(Path(config.benches)) if config.benches else ()
    return Options(
        devices=tuple(config.device or ([] if benches else ["sim"])),
        inf=tuple(config.inf or ()),
        out=str(out.resolve()),
        depth=config.depth or Depth.QUICK,
        seed=secrets.randbits(32) if config.seed is None else config.seed,
        rules=tuple(config.rule or ()),
        unsafe=bool(config.unsafe),
        allow_motion=bool(config.allow_motion),
        fresh=bool(config.fresh),
        strict=bool(config.strict),
        timeout=DEFAULT_TIMEOUT if config.request_timeout is None else config.request_timeout,
        budget=0 if config.budget is None else _seconds(str(config.budget)),
        jobs=config.jobs or 0,
        recover=config.recover or "",
        required=spelt_out(config.require or ()),
        benches=benches,
    )


def _read_benches(path: Path) -> tuple[RemoteBench, ...]:
    benches = read_toml(path, _Benches).benches
    if len({bench.name for bench in benches}) < len(benches):
        raise InputError(f"{path}: two benches have the same name")
    return tuple(
        msgspec.structs.replace(bench, ssh_config=str((path.parent / bench.ssh_config).resolve()))
        if bench.ssh_config
        else bench
        for bench in benches
    )


def _seconds(text: str) -> float:
    found = re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?) ?([smh]?)", text.strip().lower())
    if not found or not float(found[1]):
        raise InputError(f"the budget '{text}' is not a time such as 90s, 30m or 8h")
    return float(found[1]) * _SECONDS[found[2] or "s"]
