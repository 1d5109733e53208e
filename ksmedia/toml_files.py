"""TOML files as typed records, with errors that say how to mend the file."""

import re
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from ksmedia.errors import InputError
from ksmedia.text_files import read_text

T = TypeVar("T")

_IN_TOML_WORDS = {
    " | null": "",
    "Object contains unknown field": "unknown key",
    "Object missing required field": "missing key",
    "Invalid enum value": "unknown value",
    "Expected `array`, got `str`": 'Expected a list, as in ["text"], and got plain text',
    "Expected `str` matching regex '\\\\S'": "Expected text that is not blank",
}


def read_toml(path: Path, kind: type[T]) -> T:
    try:
        return msgspec.toml.decode(read_text(path), type=kind)
    except msgspec.ValidationError as error:
        key, cause = explained(error, kind)
        raise InputError(": ".join(filter(None, (str(path), key, cause)))) from None
    except (msgspec.DecodeError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def explained(error: msgspec.ValidationError, kind: Any) -> tuple[str, str]:
    """The key at fault, and the cause with the choices that would do."""
    cause, _, key = str(error).partition(" - at `$.")
    key = key.rstrip("`")
    for theirs, ours in _IN_TOML_WORDS.items():
        cause = cause.replace(theirs, ours)
    wanted = _alternatives(inspect.type_info(kind))
    for step in re.findall(r"\[[^]]*\]|[^.[]+", key):
        wanted = [inner for outer in wanted for inner in _inside(outer, step)]
    if cause.startswith("unknown value"):
        choices = [str(choice) for each in wanted for choice in _choices(each)]
        cause += f"; the choices are {', '.join(choices)}" * bool(choices)
    elif unknown := re.fullmatch("unknown key `(.*)`", cause):
        structs = [each for each in wanted if isinstance(each, inspect.StructType)]
        names = [field.encode_name for struct in structs for field in struct.fields]
        cause += "".join(f"; did you mean `{n}`?" for n in get_close_matches(unknown[1], names, 1))
    return key, cause


def _alternatives(kind: inspect.Type) -> list[inspect.Type]:
    if isinstance(kind, inspect.Metadata):
        return _alternatives(kind.type)
    if isinstance(kind, inspect.UnionType):
        return [each for member in kind.types for each in _alternatives(member)]
    return [kind]


def _inside(kind: inspect.Type, step: str) -> list[inspect.Type]:
    if isinstance(kind, inspect.StructType):
        return [t for f in kind.fields if f.encode_name == step for t in _alternatives(f.type)]
    if isinstance(kind, inspect.CollectionType):
        return _alternatives(kind.item_type)
    return _alternatives(kind.value_type) if isinstance(kind, inspect.DictType) else []


def _choices(kind: inspect.Type) -> list[object]:
    if isinstance(kind, inspect.EnumType):
        return [member.value for member in kind.cls]
    return list(kind.values) if isinstance(kind, inspect.LiteralType) else []
