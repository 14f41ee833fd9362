"""Where scenario values come from: built-in files, users' files with their bases, and overrides."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from guidance.runtime.errors import InputError
from guidance.runtime.formats import SCENARIO, parse_nested
from guidance.runtime.wording import quote, suggest
from skipline.readers.text import read_text
from skipline.scenario.section import Section, Tree, expanded, find_key

FORMAT_VERSION = SCENARIO.version
MOST_BASES = 100
BUILTIN_FOLDER = Path(__file__).with_name("builtin")


class FileText(str):
    """Text from a scenario file. If it is a path, it is relative to `folder`."""

    folder: Path


def located(value: object) -> Path:
    """The path that a value names: relative to its scenario file, or else to the working folder."""
    try:
        path = (value.folder if isinstance(value, FileText) else Path()) / Path(str(value)).expanduser()
        path.exists()  # raises for a name that the system cannot look up
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot look for {quote(value)}: {getattr(error, 'strerror', error)}") from None
    return path


def builtin_names() -> list[str]:
    return sorted(path.stem for path in BUILTIN_FOLDER.glob("*.toml"))


def find_file(source: str | Path) -> Path:
    """A built-in's file if `source` is its name, or else the user's."""
    if isinstance(source, str) and source in builtin_names():
        return BUILTIN_FOLDER / f"{source}.toml"
    path = located(source)
    if path.exists() and not path.is_dir():
        return path
    if path.is_dir() and source:
        raise InputError(f"{path} is a folder; give a scenario's TOML file or a built-in name")
    if path.suffix:
        raise InputError(f"no scenario file {path}; the built-in scenarios are {', '.join(builtin_names())}")
    raise InputError(
        f"no scenario file or built-in named {quote(source)}; {suggest(source, builtin_names())}"
    )


def read_layers(path: Path) -> list[tuple[Path, Tree]]:
    """The file and the files it inherits from, the furthest base first."""
    first, layers, seen = path, list[tuple[Path, Tree]](), set()
    while len(layers) <= MOST_BASES:
        if path.resolve() in seen:
            raise InputError(f"{path} is its own base; remove one `base` from the circle")
        seen.add(path.resolve())
        layer = _read_layer(path)
        layers.insert(0, (path, layer))
        if (base := layer.pop("base", None)) is None:
            return layers
        if not isinstance(base, str):
            raise InputError(f"{path}: base = {quote(base)}: give a built-in name or a file in quotes")
        path = find_file(base)
    raise InputError(f"{first} has a chain of more than {MOST_BASES} bases; merge some of them")


def _read_layer(path: Path) -> Tree:
    text = read_text(path)
    try:
        layer = parse_nested(tomllib.loads, text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path} is not valid TOML: {error}; values with units need plain quotes, as in speed = "11 km/s"'
        ) from None
    except ValueError as error:
        raise InputError(f"{path} is not a scenario: {error}") from None
    SCENARIO.check_version(path, layer.pop("format_version", 1))
    return dict(_with_folder(layer, path.parent))


def override_layer(root: type[Section], overrides: Mapping[str, object]) -> Tree:
    """Dotted keys as one expanded layer. Their order does not matter."""
    layer: Tree = {}
    for dotted in sorted(overrides, key=lambda dotted: dotted.count(".")):
        find_key(root, dotted)
        *parents, name = dotted.split(".")
        table = layer
        for parent in parents:
            table[parent] = table.get(parent) or {}
            table = table[parent]
        table |= expanded(root, {name: _typed(overrides[dotted])}, dotted.removesuffix(name))
    return layer


def _typed(value: object) -> object:
    """Text as the TOML value that it spells, if any."""
    if isinstance(value, Path):
        return str(value)
    if not isinstance(value, str):
        return value
    try:
        return (
            parse_nested(tomllib.loads, f"value = {value}")["value"]
            if "#" not in value
            else value.strip("\"' ")
        )
    except ValueError:
        return value.strip()


def _with_folder(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {name: _with_folder(item, folder) for name, item in value.items()}
    if isinstance(value, str):
        value = FileText(value)
        value.folder = folder
    return value
