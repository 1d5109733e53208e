"""What an INF's install sections do apart from interface keys: class, keys, COM and files."""

import re
from collections.abc import Iterator
from pathlib import PureWindowsPath

from ksmedia.packages.inf_addreg import camera_settings
from ksmedia.packages.inf_models import Target, read_targets, split_platform
from ksmedia.packages.inf_syntax import Inf, Line, Section
from ksmedia.packages.inf_writes import WriteBudget, build_key
from ksmedia.profiles.v1 import parse_guid
from ksmedia.registry import ComRoute, ComServer, Hidden, Install, RegistryValue, SetupClass

_PART = re.compile(r"\.(interfaces|hw|com)$", re.IGNORECASE)
_SERVER_KEY = re.compile(
    r"(hkcr|hklm\\software(?:\\wow\w+)?\\classes|hkr\\classes)(?:\\wow\w+)?"
    r"\\clsid\\([^\\]+)\\inprocserver32\\?"
)
_FLG_ADDREG_32BITKEY = re.compile(r"0x[0-9a-f]*4[0-9a-f]{3}")
# Windows' own INF files, which know nothing of a vendor's classes and files.
_INBOX = frozenset({"ks.inf", "kscaptur.inf", "ksfilter.inf", "usbvideo.inf", "wudfrd.inf"})


def install_name(section: str) -> str:
    """The install section to which a section such as `X.NT.Interfaces` belongs."""
    return _PART.sub("", section)


class InstallReader:
    def __init__(self, inf: Inf, budget: WriteBudget) -> None:
        self._inf = inf
        self._budget = budget
        self._targets = read_targets(inf, budget)
        self.setup_class = self._setup_class()
        self.sections_read: set[str] = set()  # AddReg sections, in lower case

    def installs(self) -> dict[str, Install]:
        """By the section's name in lower case."""
        first: dict[str, Section] = {}
        for name, section in self._inf.sections.items():
            is_part = _PART.search(name) and any(line.directive for line in section.lines)
            is_named = split_platform(name)[0] in self._targets
            if is_part or is_named or section.directives("addinterface"):
                first.setdefault(install_name(name), section)
        return {name: self._install(name, section) for name, section in first.items()}

    def _setup_class(self) -> SetupClass | None:
        version = self._inf.sections.get("version")
        if not version:
            return None
        name, guid = (next(iter(version.directives(d)), None) for d in ("class", "classguid"))
        return SetupClass(
            self._inf.fields(name)[0] if name else "",
            self._inf.fields(guid)[0] if guid else "",
            (name or guid or version).origin,
        )

    def _install(self, name: str, first: Section) -> Install:
        main, hardware, interfaces, com = (
            self._existing(name + part) for part in ("", ".hw", ".interfaces", ".com")
        )
        per_interface = self._named(interfaces, "addinterface", slice(2, 3))
        everything = [*main, *hardware, *per_interface]
        servers = [
            *self._registered(self._named(main, "addreg"), software_key=True),
            *self._registered(self._named([*hardware, *per_interface], "addreg")),
            *self._declared(com),
        ]
        targets = self._targets_of(name)
        ends = [target.end_build for target in targets]
        return Install(
            section=install_name(first.name),
            origin=first.origin,
            setup_class=self.setup_class,
            hardware_ids=tuple(dict.fromkeys(i for t in targets for i in t.hardware_ids)),
            first_build=min((target.first_build for target in targets), default=0),
            end_build=max(filter(None, ends)) if ends and all(ends) else None,
            hardware=self._values(hardware),
            software=self._values(main),
            servers=tuple(servers),
            files=tuple(dict.fromkeys(self._copied(everything))),
            hidden=Hidden(
                interfaces=self._needs([*interfaces, *per_interface]),
                hardware=self._needs(hardware, _INBOX - {"usbvideo.inf"}),
                software=self._needs([*main, *com], _INBOX) or self._delegated(name, main),
            ),
        )

    def _targets_of(self, name: str) -> list[Target]:
        stem, architecture = split_platform(name)
        found = self._targets.get(stem, [])
        self._budget.spend(len(found), next(iter(self._inf.sections.values())).origin)
        return [t for t in found if not architecture or t.architecture in ("", architecture)]

    def _existing(self, name: str) -> list[Section]:
        return [self._inf.sections[name]] if name in self._inf.sections else []

    def _lines(self, sections: list[Section], directive: str) -> Iterator[tuple[Line, list[str]]]:
        for section in sections:
            self._budget.spend(len(section.lines), section.origin)
            for line in section.directives(directive):
                yield line, self._inf.fields(line)

    def _named(
        self, sections: list[Section], directive: str, fields: slice = slice(None)
    ) -> list[Section]:
        names = (n.casefold() for _, line in self._lines(sections, directive) for n in line[fields])
        return [found for name in dict.fromkeys(names) for found in self._existing(name)]

    def _values(self, sections: list[Section]) -> tuple[RegistryValue, ...]:
        writes = []
        for section in self._named(sections, "addreg"):
            self._budget.spend(len(section.lines), section.origin)
            self.sections_read.add(section.name.casefold())
            writes += camera_settings(self._inf, section)
        if not writes:
            return ()
        key = build_key("", writes, sections[0].origin)
        return tuple(value for value in key.values if value is key.value(value.name))

    def _registered(
        self, sections: list[Section], *, software_key: bool = False
    ) -> Iterator[ComServer]:
        for line, fields in self._lines(sections, ""):
            root, key, name, flags, binary, *_ = (*fields, "", "", "", "")
            match = _SERVER_KEY.fullmatch(path := f"{root}\\{key}".casefold())
            is_relative = root.upper() == "HKR"
            if match and not name and (software_key or not is_relative):
                wow = "\\wow" in path or bool(_FLG_ADDREG_32BITKEY.fullmatch(flags.casefold()))
                route = ComRoute.DEVICE_KEY if is_relative else ComRoute.GLOBAL
                if clsid := parse_guid(match[2]):
                    yield ComServer(clsid, route, _file_name(binary), line.origin, wow)

    def _declared(self, com: list[Section]) -> Iterator[ComServer]:
        for server in self._named(com, "addcomserver", slice(2, 3)):
            binaries = {
                wow: _file_name(fields[0])
                for wow, directive in ((False, "serverbinary"), (True, "serverbinarywow64"))
                for _, fields in self._lines([server], directive)
            }
            for line, fields in self._lines([server], "addcomclass"):
                if clsid := parse_guid(fields[0]):
                    for wow, binary in ({False: ""} | binaries).items():
                        yield ComServer(clsid, ComRoute.DIRECTIVE, binary, line.origin, wow)

    def _copied(self, sections: list[Section]) -> Iterator[str]:
        for _, fields in self._lines(sections, "copyfiles"):
            yield from (_file_name(field[1:]) for field in fields if field.startswith("@"))
        for _, fields in self._lines(self._named(sections, "copyfiles"), ""):
            yield _file_name(fields[0])

    def _needs(self, sections: list[Section], harmless: frozenset[str] = frozenset()) -> str:
        needs, files = (
            list(dict.fromkeys(n for _, line in self._lines(sections, d) for n in line if n))
            for d in ("needs", "include")
        )
        if not needs or (files and harmless.issuperset(map(str.casefold, files))):
            return ""
        return f"Needs={','.join(needs)}" + f" of {', '.join(files)}" * bool(files)

    def _delegated(self, name: str, main: list[Section]) -> str:
        """Other ways to have a class registered."""
        if any(self._lines(main, "registerdlls")):
            return "RegisterDlls"
        components = self._lines(self._existing(f"{name}.components"), "addcomponent")
        return "AddComponent" if any(components) else ""


def _file_name(path: str) -> str:
    return PureWindowsPath(path.strip()).name
