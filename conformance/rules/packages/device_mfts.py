"""The values that name Device MFTs, and the COM classes behind them."""

from uuid import UUID

from conformance.rules.packages.camera_setup import Key, Setup, exact_guid, guid_of, string_of
from conformance.rules.profiles.declared.check_log import Place, shown
from ksmedia.guids import guid_name
from ksmedia.packages.camera_values import DEVICE_MFT, DEVICE_MFT_CHAIN
from ksmedia.registry import (
    PLATFORM_DMFT_CLSID,
    REG_MULTI_SZ,
    ComRoute,
    ComServer,
    Install,
    RegistryValue,
)
from reports.record import Level

_LONGEST_CHAIN, _LONGEST_BEFORE_22H2 = 4, 2
_ISOLATION_BUILD, _DIRECTIVE_BUILD = 25300, 26100
_COM_RULES = ("IN-10", "IN-11", "IN-12", "IN-13")


def judge_device_mfts(setup: Setup) -> None:
    log = setup.log
    chain = next(iter(setup.on(Key.INTERFACE, "IN-7", DEVICE_MFT_CHAIN, Level.SHOULD)), None)
    single = next(iter(setup.on(Key.INTERFACE, "IN-6", DEVICE_MFT, Level.SHOULD)), None)
    chained = _judge_chain(setup, chain) if chain else []
    if single:
        setup.check_guid("IN-6", single, Level.SHOULD if chained else None)
    own = guid_of(single)
    if single and own and chained and not log.found("IN-7"):
        expected = f"that class in {DEVICE_MFT_CHAIN} too"
        observed = f"the chain overrides it, and lacks {guid_name(own)}"
        log.check("IN-9", own in chained, Place().of(single), expected, observed)
    source, classes = (chain, chained) if chained else (single, [own] if own else [])
    classes = [each for each in dict.fromkeys(classes) if each != UUID(PLATFORM_DMFT_CLSID)]
    # A value without an origin is the installed camera's, which another package may have set.
    if source and source.origin and classes and setup.camera.installs:
        _judge_servers(setup, source, classes)
    elif classes or (not source and (setup.has(DEVICE_MFT) or setup.has(DEVICE_MFT_CHAIN))):
        for rule in _COM_RULES:
            log.cannot_see(rule, setup.gap(Key.SOFTWARE) or "the INF does not name that Device MFT")


def _judge_chain(setup: Setup, chain: RegistryValue) -> list[UUID]:
    log, place = setup.log, Place().of(chain)
    expected = "a REG_MULTI_SZ of GUIDs in braces"
    if chain.kind != REG_MULTI_SZ or not isinstance(chain.data, tuple):
        lone = guid_of(chain)
        if string_of(chain) == "":
            log.looked("IN-7")
        else:
            log.broken("IN-7", place, expected, shown(chain), Level.SHOULD if lone else None)
        return [lone] if lone else []
    entries = [entry for entry in chain.data if entry]
    wrong = [entry for entry in entries if not exact_guid(entry)]
    log.check("IN-7", not wrong, place, expected, f"not a GUID: '{next(iter(wrong), '')}'")
    observed = f"it has {len(entries)}"
    if _LONGEST_BEFORE_22H2 < len(entries) <= _LONGEST_CHAIN:
        expected = f"at most {_LONGEST_BEFORE_22H2} entries before Windows 11 22H2"
        log.broken("IN-8", place, expected, observed, Level.SHOULD)
    else:
        expected = f"at most {_LONGEST_CHAIN} entries"
        log.check("IN-8", len(entries) <= _LONGEST_CHAIN, place, expected, observed)
    return [clsid for entry in entries if (clsid := exact_guid(entry))]


def _judge_servers(setup: Setup, source: RegistryValue, classes: list[UUID]) -> None:
    unregistered: dict[UUID, None] = {}
    servers: dict[tuple[Install, UUID], list[ComServer]] = {}
    uncopied: dict[ComServer, None] = {}
    for model in setup.models():
        installs = [*model, *setup.camera.companions]
        files = {name.casefold() for install in installs for name in install.files}
        for clsid in classes:
            found = {(i, clsid): [s for s in i.servers if s.clsid == clsid] for i in installs}
            every = [server for each in found.values() for server in each]
            servers |= {where: each for where, each in found.items() if each}
            uncopied |= {server: None for server in every if server.file.casefold() not in files}
            if every:
                setup.log.looked("IN-10")
            else:
                unregistered[clsid] = None
    if unregistered:
        observed = f"nothing here registers {', '.join(map(guid_name, unregistered))}"
        expected = "a COM server for each Device MFT; give any package that has one too"
        setup.missing("IN-10", Place().of(source), expected, observed, Key.SOFTWARE)
    for server in uncopied:
        observed = f"no CopyFiles names '{server.file}'"
        setup.missing("IN-10", _place(server), "a file of the package", observed, Key.SOFTWARE)
    if not servers:
        for rule in _COM_RULES[1:]:
            setup.log.cannot_see(rule, "no registration of the Device MFT was found (IN-10)")
        return
    for (install, _), its_servers in servers.items():
        _judge_route(setup, install, its_servers)
    has_wow = any(server.wow for each in servers.values() for server in each)
    setup.log.looked("IN-13", note=f"{'a' if has_wow else 'no'} WOW64 server is registered")


def _judge_route(setup: Setup, install: Install, servers: list[ComServer]) -> None:
    """A section that older builds use too may register a class in the older ways as well."""
    log = setup.log
    demands = (
        ("IN-11", _ISOLATION_BUILD, {ComRoute.GLOBAL}, "a class under the device's key"),
        ("IN-12", _DIRECTIVE_BUILD, {*ComRoute} - {ComRoute.DIRECTIVE}, "AddComServer"),
    )
    for rule, build, outdated, wanted in demands:
        old = [server for server in servers if server.route in outdated]
        only_new_builds = install.first_build >= build
        only_old_builds = install.end_build is not None and install.end_build <= build
        if only_old_builds or not old or (len(old) < len(servers) and not only_new_builds):
            log.looked(rule)
        else:
            where = "HKCR or HKLM" if old[0].route is ComRoute.GLOBAL else "HKR"
            reach = (
                f"only builds from {install.first_build}" if only_new_builds else "such builds too"
            )
            observed = f"AddReg registers it in {where}, and [{install.section}] serves {reach}"
            level = Level.MUST if only_new_builds else None
            log.broken(rule, _place(old[0]), f"{wanted}, from build {build}", observed, level)
            if rule == "IN-11":
                log.cannot_see("IN-12", "the class is registered globally (IN-11)")
            return


def _place(server: ComServer) -> Place:
    return Place(guid_name(server.clsid), server.origin)
