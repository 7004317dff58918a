"""What went into two runs differently: settings, input files and versions."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from alm.comparison.run import Run

_CHANGE_NO_NUMBER = ("results", "ranks", "example")
_ABSENT: Any = object()
_WIDEST = 60


def setting_changes(a: Run, b: Run, ignored: Collection[str]) -> list[str]:
    """But for the ignored groups. Those that both runs have come first, since a release adds many others."""
    skipped = {*ignored, *_CHANGE_NO_NUMBER, "studies"}
    configs = ({key: value for key, value in run.config.items() if key not in skipped} for run in (a, b))
    changes = sorted(_differences("", *configs), key=lambda change: _ABSENT in change[1:])
    return [f"{key}: {_change(old, new)}" for key, old, new in changes]


def file_changes(a: Run, b: Run) -> list[str]:
    """A file that only moved is the same input."""
    old = {name: sha for name, sha in a.inputs.items() if _is_new(name, sha, b)}
    new = {name: sha for name, sha in b.inputs.items() if _is_new(name, sha, a)}
    return [
        f"{name}: "
        + ("its content changed" if name in old and name in new else f"only in {'AB'[name in new]}")
        for name in sorted({*old, *new})
    ]


def version_changes(a: Run, b: Run) -> list[str]:
    shared = sorted(a.versions.keys() & b.versions.keys(), key=lambda name: (name != "alm", name))
    return [
        f"{name}: {a.versions[name]} -> {b.versions[name]}"
        for name in shared
        if a.versions[name] != b.versions[name]
    ]


def _is_new(name: str, sha: str, other: Run) -> bool:
    return other.inputs[name] != sha if name in other.inputs else sha not in other.inputs.values()


def _differences(key: str, old: Any, new: Any) -> Iterator[tuple[str, Any, Any]]:
    if isinstance(old, Mapping) and isinstance(new, Mapping):
        for name in sorted({*old, *new}):
            inner = f"{key}.{name}" if key else name
            yield from _differences(inner, old.get(name, _ABSENT), new.get(name, _ABSENT))
    elif old != new and not (_ABSENT in (old, new) and _is_unset(old) and _is_unset(new)):
        yield key, old, new


def _is_unset(value: Any) -> bool:
    return value is _ABSENT or value is None or value in ({}, [])


def _change(old: Any, new: Any) -> str:
    if _ABSENT in (old, new):
        return f"only in B, as {_brief(new)}" if old is _ABSENT else f"only in A, as {_brief(old)}"
    return f"{_brief(old)} -> {_brief(new)}"


def _brief(value: Any) -> str:
    text = _written(value)
    return f"{text[: _WIDEST - 3]}..." if isinstance(value, Mapping) and len(text) > _WIDEST else text


def _written(value: Any) -> str:
    """As in a config."""
    if isinstance(value, Mapping):
        given = (f"{key}: {_written(own)}" for key, own in value.items() if not _is_unset(own))
        return f"{{{', '.join(given)}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
