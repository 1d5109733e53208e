"""TOML files as typed records, with errors that say how to mend the file."""

import logging
import re
import tomllib
import unicodedata
from datetime import date, datetime, time
from difflib import get_close_matches
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from ksmedia.errors import InputError
from ksmedia.text_files import text_and_doubt

T = TypeVar("T")

_IN_TOML_WORDS = {
    " | null": "",
    "Object contains unknown field": "unknown key",
    "Object missing required field": "missing key",
    "Invalid enum value": "unknown value",
    "Expected `array`, got `str`": 'Expected a list, as in ["text"], and got plain text',
    "Expected `str` matching regex '\\\\S'": "Expected text that is not blank",
}

_MOST_KEYS_LISTED = 25
# tomllib takes time and memory by the square of a key's parts.
_MOST_KEY_PARTS = 32
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]++|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']++|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]++|\\[^\n])*+"?'
    r"|'[^'\n]*+'?|#[^\n]*+",
    re.S,
)
_LONG_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{_MOST_KEY_PARTS}}}")


def read_table(path: Path) -> dict[str, Any]:
    text, doubt = text_and_doubt(path)
    _refuse_long_keys(path, text)
    try:
        table = tomllib.loads(text)
    except (RecursionError, ValueError) as error:
        # In Shift-JIS, GBK and Big5, the second byte of a character may be a backslash.
        cause = f". The likely cause is its encoding: {doubt}" * bool(doubt)
        cause = cause or _pasted_character(text, str(error))
        raise InputError(f"{path}: not valid TOML: {error}{cause}") from None
    if doubt:
        logging.getLogger("ksconform").warning(doubt)
    return table


def read_toml(path: Path, kind: type[T]) -> T:
    try:
        return msgspec.convert(
            read_table(path), kind, builtin_types=(datetime, date, time), str_keys=True
        )
    except msgspec.ValidationError as error:
        key, cause = explained(error, kind)
        raise InputError(": ".join(filter(None, (str(path), key, cause)))) from None
    except RecursionError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def _pasted_character(text: str, complaint: str) -> str:
    """A no-break space or a curly quote from a web page looks just like the right character."""
    place = re.search(r"at line (\d+), column (\d+)\)$", complaint)
    if not place:
        return ""
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1]
    if found.isascii():
        return ""
    return f". The character there is U+{ord(found):04X} {unicodedata.name(found, '')}".rstrip()


def _refuse_long_keys(path: Path, text: str) -> None:
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    if key := _LONG_KEY.search(bare):
        line = bare.count("\n", 0, key.start()) + 1
        raise InputError(f"{path}:{line}: a key has more than {_MOST_KEY_PARTS} dotted parts")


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
        if similar := get_close_matches(unknown[1], names, 1):
            cause += f"; did you mean `{similar[0]}`?"
        elif 0 < len(names) <= _MOST_KEYS_LISTED:
            cause += f"; the keys are {', '.join(names)}"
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
