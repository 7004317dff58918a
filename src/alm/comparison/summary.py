"""The comparison as text: the inputs that changed, each study's answers, and what the verdicts assume."""

import math
import textwrap
from collections.abc import Iterator
from types import ModuleType

from alm.comparison.inputs import file_changes, setting_changes, version_changes
from alm.comparison.run import MONEY_UNIT, Answer, Run
from alm.comparison.verdicts import STANDARD_ERRORS, Verdict, error_of_change, verdict
from alm.errors import InputError
from alm.studies.names import of_each_study

_MOST_INPUTS = 15
_WIDTH = 100
_THE_TEST = (
    f"A change is beyond sampling error if it is over {STANDARD_ERRORS} times its standard error (after the "
    "+/-). That takes the runs as independent samples, where chance alone does it about 1 time in 20."
)
_ONE_SEED = (
    "But they have one seed, so wherever they simulate alike they share their draws. The true error is then "
    "usually smaller, and a change within sampling error may still be a real effect of the inputs."
)
_TWO_SEEDS = "With their different seeds they are independent, unless they read one file of scenarios."
_UNMEASURED = (
    "Where the error is not measured, the answer was fitted or averaged on a sample. To see how far it moves "
    "by chance, compare two runs that differ only in their seed."
)


def summary(a: Run, b: Run, *, everything: bool = False) -> str:
    """`everything` lists the answers that stayed the same too, and every changed setting."""
    studies = list(of_each_study("alm.studies").values())
    in_a, in_b = ([study for study in studies if set(study.TABLES) & set(run.tables)] for run in (a, b))
    shared = [study for study in in_a if study in in_b]
    unused = _groups(studies) - _groups(shared)
    inputs = {
        "Settings": setting_changes(a, b, unused),
        "Input files": file_changes(a, b),
        "Versions": version_changes(a, b),
    }
    lines = [f"A: {a.folder}", f"B: {b.folder}"]
    for name, own in (("A", in_a), ("B", in_b)):
        if alone := [study.TITLE for study in own if study not in shared]:
            lines.append(f"Only in {name}, so not compared: {', '.join(alone)}")
    lines += ["", *_inputs(inputs, everything)]
    verdicts = set()
    for study in shared:
        old, new = _answers(study, a), _answers(study, b)
        pairs = [(old.get(label), new.get(label)) for label in _merged(list(old), list(new))]
        verdicts |= {verdict(*pair) for pair in pairs}
        lines += ["", *_study(study.TITLE, pairs, everything)]
        yardsticks = getattr(study, "YARDSTICKS", ())
        if moved := [f"    {change}" for change in inputs["Settings"] if change.startswith(yardsticks)]:
            lines += [
                "  These settings changed what is measured, so not all answers are like for like:",
                *moved,
            ]
        if old.get(MONEY_UNIT) != new.get(MONEY_UNIT):
            lines.append("  The money units differ and are not converted, so ignore the verdicts on amounts.")
    if not shared:
        lines += ["", "The two runs have no study in common, so there are no answers to compare."]
    notes = _notes(a, b, verdicts, any(inputs.values()))
    return "\n".join([*lines, *(f"\n{textwrap.fill(note, _WIDTH)}" for note in notes)])


def _groups(studies: list[ModuleType]) -> set[str]:
    return {group for study in studies for group in study.SETTINGS}


def _answers(study: ModuleType, run: Run) -> dict[str, Answer]:
    try:
        return {answer.label: answer for answer in study.answers(run)}
    except KeyError as key:
        raise InputError(f"{run.folder / 'manifest.json'} is damaged: its config has no {key}.") from None


def _merged(old: list[str], new: list[str]) -> list[str]:
    """A new label follows the one before it."""
    labels = list(old)
    for before, label in zip([None, *new], new, strict=False):
        if label not in labels:
            labels.insert(labels.index(before) + 1 if before else 0, label)
    return labels


def _inputs(inputs: dict[str, list[str]], everything: bool) -> Iterator[str]:
    for title, changes in inputs.items():
        shown = changes if everything else changes[:_MOST_INPUTS]
        yield title if changes else f"{title}: the same"
        yield from (f"  {change}" for change in shown)
        if len(shown) < len(changes):
            yield f"  and {len(changes) - len(shown)} more, which --all lists"


def _study(title: str, pairs: list[tuple[Answer | None, Answer | None]], everything: bool) -> Iterator[str]:
    rows = [_row(*pair) for pair in pairs if everything or verdict(*pair) is not Verdict.SAME]
    if not rows:
        yield f"{title}: all {len(pairs)} answers are the same"
        return
    table = [[title, "A", "B", "Change", ""], *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for label, *numbers, words in table:
        cells = (cell.rjust(width) for cell, width in zip(numbers, widths[1:], strict=False))
        yield "  ".join([label.ljust(widths[0]), *cells, words]).rstrip()
    if same := len(pairs) - len(rows):
        yield f"  and {same} {'answer that is' if same == 1 else 'answers that are'} the same"


def _row(a: Answer | None, b: Answer | None) -> list[str]:
    found, some = verdict(a, b), a or b
    assert some
    scale, unit = (100, "%") if some.percent else (1, "")
    values = [one and one.value for one in (a, b)]
    numbers = [scale * value for value in values if isinstance(value, float)]
    error = scale * ((a and b and error_of_change(a, b)) or 0)
    places = _places(numbers, error, some.percent, is_exact=found is Verdict.CHANGED)
    cells = [
        f"{_fixed(scale * value, places)}{unit}" if isinstance(value, float) else value or "-"
        for value in values
    ]
    change = ""
    if len(numbers) == 2 and found is not Verdict.SAME:
        change = _fixed(numbers[1] - numbers[0], places, "+") + (
            f" +/- {_fixed(error, places)}" if error else ""
        )
        change += " pt" * some.percent
    return [f"  {some.label}", *cells, change, found.value]


def _places(numbers: list[float], error: float, is_percent: bool, *, is_exact: bool) -> int:
    """To the error's second digit; without one, to four digits, or as many as show an exact change."""
    if error:
        return 1 - math.floor(math.log10(error))
    size = max(map(abs, numbers), default=0)
    places = 1 + (0 < size < 10) if is_percent or not size else max(3 - math.floor(math.log10(size)), 0)
    if is_exact and len(numbers) == 2:
        return max(places, -math.floor(math.log10(abs(numbers[1] - numbers[0]))))
    return places


def _fixed(value: float, places: int, sign: str = "") -> str:
    return f"{round(value, places) + 0.0:{sign},.{max(places, 0)}f}"


def _notes(a: Run, b: Run, verdicts: set[Verdict], inputs_changed: bool) -> Iterator[str]:
    if verdicts - {Verdict.SAME} and not inputs_changed:
        yield "No recorded input differs, so the answers differ through alm's own code, or the machine."
    if verdicts & {Verdict.BEYOND, Verdict.WITHIN}:
        draws = _ONE_SEED if a.config.get("seed") == b.config.get("seed") else _TWO_SEEDS
        yield f"{_THE_TEST} {draws} The errors leave out the noise of fitting, and all doubt about the model."
    if Verdict.UNMEASURED in verdicts:
        yield _UNMEASURED
