"""Read one YAML config file, however it was saved, or one entry of `--config`."""

import re
from pathlib import Path
from typing import Any

import yaml

from alm.byte_order import marked_encoding
from alm.errors import InputError

_SPACING = re.compile(r"(?:^|(?<=[:,-]))[ \u00a0\u202f]+|[ \u00a0\u202f]+(?=#|\r?$)", re.MULTILINE)


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, which plain YAML would silently overwrite."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"the key '{key.value}' appears twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _decimal_integer(loader: _Loader, node: yaml.ScalarNode) -> int | str:
    # YAML 1.1 would read 020 as sixteen and 1:30 as ninety.
    text = node.value.replace("_", "")
    return int(text) if text.lstrip("+-").isdigit() else node.value


_Loader.add_constructor("tag:yaml.org,2002:int", _decimal_integer)
_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda loader, node: node.value)


class _TextLoader(yaml.BaseLoader):
    """Leaves all but a null as text, for the settings to interpret."""


_TextLoader.add_implicit_resolver("null", re.compile(r"(~|null|Null|NULL|)$"), ["~", "n", "N", ""])
_TextLoader.add_constructor("null", lambda loader, node: None)


def read_override(entry: str) -> dict[str, Any]:
    """From `key=value`."""
    if not re.match(r"[a-zA-Z_][\w-]*=", entry):
        raise InputError(
            f"--config: found '{entry}'. Name a file with --configfile, or give a top-level key, "
            "as in --config 'fund={discount_rate: 0.03}'."
        )
    key, _, text = entry.partition("=")
    try:
        return {key: yaml.load(text, _TextLoader)}
    except yaml.YAMLError:
        return {key: text}


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path of the config file.") from None
    try:
        text = raw.decode(marked_encoding(raw) or "utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path}: the file is not UTF-8 text. Save it as UTF-8.")
    # Text copied from a web page or an e-mail has no-break spaces, which YAML takes for letters.
    text = _SPACING.sub(lambda spaces: " " * len(spaces[0]), text)
    try:
        content = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        where = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        advice = "Write each `key: value` once, indented with spaces."
        if "escape" in str(error.problem):
            advice = "Write a path with / between its folders, not \\."
        raise InputError(f"{path}{where}: {error.problem}. {advice}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]}. Remove that character.") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: found {str(content)[:40]!r}, but a config holds `key: value` lines.")
    return content or {}
