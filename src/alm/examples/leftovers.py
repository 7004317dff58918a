"""Which of an example's figures a study still has. They are recognised by value, not by any file's name."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from alm.config.reading import ReadingSettings
from alm.config.yaml_file import read_yaml
from alm.examples.amounts import Kept, kept_amounts
from alm.examples.catalogue import DEFAULT_PENSION, EXAMPLES, Example, Figure
from alm.findings import Finding
from alm.shipped_files import HERE, ROOT, Inputs

Tree = Mapping[str, Any]


def example_findings(config: Tree, inputs: Inputs = HERE) -> list[Finding]:
    """A label for an untouched example, and a warning for a partly edited one. The config is resolved."""
    examples = (
        example for example in (*EXAMPLES.values(), DEFAULT_PENSION) if example.study in config["studies"]
    )
    return [note for example in examples if (note := _note(example, config, inputs))]


def example_notes(config: Tree) -> list[dict[str, str]]:
    """The same, as rows of the table `notes`."""
    return [found.note() for found in example_findings(config)]


def is_invented_table(key: str, path: Path, reading: ReadingSettings) -> bool:
    """Whether the file that this setting names holds an invented example's cash flows, and no others."""
    examples = (example for example in EXAMPLES.values() if example.invented and example.table == key)
    return any(kept_amounts(_table(example), path, reading).is_whole for example in examples)


@cache
def shipped_config(example: Example) -> Tree:
    return read_yaml(ROOT / example.config_file)


def values_at(tree: Any, key: str) -> dict[str, Any]:
    """All that are set at a dotted key, by their own keys. A * stands for any name."""
    return {".".join(path): value for path, value in _walk(tree, key.split("."))}


def _walk(tree: Any, steps: list[str]) -> Iterator[tuple[list[str], Any]]:
    if not steps:
        if tree is not None:
            yield [], tree
    elif isinstance(tree, Mapping):
        for name in tree if steps[0] == "*" else steps[:1]:
            yield from (([name, *path], value) for path, value in _walk(tree.get(name), steps[1:]))


def _note(example: Example, config: Tree, inputs: Inputs) -> Finding | None:
    is_named = config["example"] == example.name
    kept = _kept(example, config, inputs)
    if not is_named and example.table and not kept and not _has_members_file(config[example.study]):
        return None  # the study's built-in fund, which labels itself
    left, is_edited = [], bool(kept and not kept.is_whole)
    if kept and (kept.is_telling or (is_named and any(kept.found.values()))):
        left.append(_flows_in_words(kept))
    for figure in example.figures:
        if is_named or (figure.telling and not _is_the_named_examples(figure, config)):
            same, is_replaced = _compare(figure, shipped_config(example), config)
            left += [_in_words(figure, same)] if same else []
            is_edited |= is_replaced
    if not left:
        return None
    listed, figures = "; ".join(left), {"example": example.name}
    if not is_edited:
        text = f"This is an illustrative example, not your fund: {example.description}."
        text += "" if is_named else f" These figures are its own: {listed}."
        return Finding("example", "assumption", text, figures, example.study, illustrative=True)
    text = (
        f"These figures are still those of an illustrative example, {example.description}: {listed}. "
        "Replace them with your own."
    )
    if is_named:
        text += f" Once those left are your fund's too, remove `example: {example.name}` from the config."
    return Finding("example_leftovers", "warning", text, figures, example.study, illustrative=True)


def _is_the_named_examples(figure: Figure, config: Tree) -> bool:
    """Two examples may share a figure, and the one that the config names speaks for it."""
    named = EXAMPLES.get(config["example"])
    if not named or figure.key not in [own.key for own in named.figures]:
        return False
    return bool(_compare(figure, shipped_config(named), config)[0])


def _has_members_file(study: Tree) -> bool:
    return bool(values_at(study, "blocks.*.members.file"))


def _table(example: Example) -> Path:
    return ROOT / values_at(shipped_config(example), str(example.table))[str(example.table)]


def _kept(example: Example, config: Tree, inputs: Inputs) -> Kept | None:
    if not example.table or not (name := values_at(config, example.table).get(example.table)):
        return None
    given = config[example.table.partition(".")[0]]["reading"]
    reading = ReadingSettings(**{key: given[key] for key in ReadingSettings.model_fields})
    return kept_amounts(_table(example), inputs.locate(name, example.table), reading)


def _compare(figure: Figure, example: Tree, config: Tree) -> tuple[dict[str, Any], bool]:
    """The example's values that remain, by key, and whether the user has put in any other."""
    shipped, own = values_at(example, figure.key), values_at(config, figure.key)
    same, is_replaced = {}, bool(figure.instead and values_at(config, figure.instead))
    for key, value in own.items():
        # Under another name, it is still the example's.
        matches = [
            one
            for one in shipped.values()
            if one != {"type": "cash"} and (_is_within(one, value) or _is_most_of(one, value))
        ]
        if matches:
            same[key] = matches[0]
        elif key in shipped and not _is_within(shipped[key], value):
            is_replaced = True
    return same, is_replaced


def _is_within(shipped: Any, own: Any) -> bool:
    """A resolved config has defaults beside what the example's file gives."""
    if isinstance(shipped, Mapping) and isinstance(own, Mapping):
        return all(_is_within(value, own.get(str(key))) for key, value in shipped.items())
    if isinstance(shipped, str) and isinstance(own, str):
        return Path(shipped).name == Path(own).name  # `alm init` moves its files
    return bool(shipped == own)


def _is_most_of(shipped: Any, own: Any) -> bool:
    """Dropping an asset leaves the others' figures the example's."""
    if not (isinstance(shipped, Mapping) and isinstance(own, Mapping)):
        return False
    return 2 * len(own) > len(shipped) and all(shipped.get(key) == value for key, value in own.items())


def _in_words(figure: Figure, same: dict[str, Any]) -> str:
    steps = figure.key.split(".")
    if "*" in steps:
        return f"{figure.words} ({', '.join(key.split('.')[steps.index('*')] for key in same)})"
    (value,) = same.values()
    return figure.words if isinstance(value, Mapping) else f"{figure.words} ({steps[-1]}: {value})"


def _flows_in_words(kept: Kept) -> str:
    if kept.found == kept.sizes:
        return "cash flows"
    found = {name: count for name, count in kept.found.items() if count}
    parts = (f"{count} of its {kept.sizes[name]} amounts under '{name}'" for name, count in found.items())
    return f"cash flows ({', '.join(parts)})"
