"""Lay configs over the defaults and validate the result in full."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from alm.config.base import MergedByName, Settings
from alm.config.root import Config
from alm.config.sweeps import sweep_points
from alm.config.validation import validate
from alm.config.yaml_file import read_yaml
from alm.shipped_files import STUDY_CONFIG

# An entry that changes one of these describes another thing, so it inherits nothing.
_IDENTITY_KEYS = ("type", "file")


def load_config(files: Sequence[Path] = (), overrides: Mapping[str, Any] | None = None) -> Config:
    """The defaults, then the study's config/config.yaml if there is one, then `files`, then `overrides`."""
    config = merged_config([*map(read_yaml, files), overrides or {}])
    for study in config.studies:
        sweep_points(config, study)
    return config


def merged_config(layers: Sequence[Mapping[str, Any]]) -> Config:
    """The layers over the study's own config, without a look at the sweep points."""
    merged: dict[str, Any] = {}
    for layer in [*([read_yaml(STUDY_CONFIG)] if STUDY_CONFIG.is_file() else []), *layers]:
        merged = _merge(Config, merged, layer)
    return validate(Config, merged)


def _merge(group: type[Settings], below: Mapping[str, Any], above: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(below)
    for key, value in above.items():
        field = group.model_fields.get(key)
        inner: Any = field.annotation if field else None
        nested = isinstance(inner, type) and issubclass(inner, Settings)
        by_name = field is not None and MergedByName in field.metadata
        if value is None and (nested or by_name):
            continue  # a heading whose lines are all commented out
        if field and by_name and isinstance(value, Mapping):
            merged[key] = _merge_named(below.get(key, field.get_default(call_default_factory=True)), value)
        elif nested and isinstance(value, Mapping):
            current = below.get(key)
            merged[key] = _merge(inner, current if isinstance(current, Mapping) else {}, value)
        else:
            merged[key] = value
    return merged


def _merge_named(below: Any, above: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(below) if isinstance(below, Mapping) else {}
    for name, entry in above.items():
        old = merged.get(name)
        if entry is None:
            merged.pop(name, None)
        elif (
            isinstance(entry, Mapping)
            and isinstance(old, Mapping)
            and all(entry.get(key, old.get(key)) == old.get(key) for key in _IDENTITY_KEYS)
        ):
            merged[name] = {**old, **entry}
        else:
            merged[name] = entry
    return merged
