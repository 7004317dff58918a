"""The Society of Actuaries' XML format for tables of rates by age, or by age and year."""

import re
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from alm.data.formats import MAX_MEGABYTES
from alm.data.text_files import decode
from alm.data.words import fold, listed, quoted
from alm.errors import InputError


@dataclass(frozen=True)
class XTbML:
    name: str
    is_scale: bool
    rates: list[tuple[int, int | None, float]]
    """Age, year if the table has years, and rate."""


def read_xtbml(path: Path) -> XTbML | None:
    """None if the file is in another format."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(MAX_MEGABYTES * 10**6)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    if b"<XTbML" not in raw[:4000].replace(b"\0", b""):
        return None
    text = re.sub(r"^[\s\ufeff]*(<\?xml.*?\?>)?", "", decode(raw, str(path), None)[0])
    try:
        root = ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise InputError(f"{path} is damaged ({error}). Download it again.") from None
    tables = root.findall("{*}Table")
    axes = [[fold(axis.get("id", "")) for axis in table.findall(".//{*}AxisDef")] for table in tables]
    if len(tables) != 1 or sorted(axes[0]) not in (["age"], ["age", "year"]):
        raise InputError(
            f"{path} holds rates by {listed(' and '.join(names) for names in axes) or 'nothing'}. "
            "Give one table by age, or by age and year: of a select table, the ultimate rates as CSV."
        )
    if (tables[0].findtext(".//{*}ScalingFactor") or "0").strip() not in ("0", "0.0"):
        raise InputError(f"{path} has a scaling factor. Give its rates as decimals, in CSV.")
    rates = []
    for outer in tables[0].findall("{*}Values/{*}Axis"):
        for cell in outer.iterfind(".//{*}Y"):
            keys = dict(zip(axes[0], [outer.get("t"), cell.get("t")][-len(axes[0]) :], strict=True))
            try:
                year = int(keys["year"] or "") if "year" in keys else None
                rates.append((int(keys["age"] or ""), year, float((cell.text or "").strip() or "nan")))
            except ValueError:
                raise InputError(
                    f"{path}, age {keys['age']}: found {quoted(cell.text or '')}, "
                    "where a whole age and a rate should be. Download the file again."
                ) from None
    kind = root.findtext(".//{*}ContentType") or ""
    return XTbML((root.findtext(".//{*}TableName") or "").strip(), "scale" in fold(kind), rates)
