"""Compare headings and labels whatever their case, accents and spacing, and word the reader's messages."""

import re
import unicodedata
from collections.abc import Iterable

ONLY_TOTALS = "They only add up columns that were read."
_MOST_CHARACTERS = 60
_MOST_LISTED = 20


def fold(text: str) -> str:
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+", fold(text))


def vocabulary(text: str) -> frozenset[str]:
    return frozenset(text.split())


def quoted(text: str) -> str:
    shown = "".join(c if c.isprintable() else " " for c in text[:_MOST_CHARACTERS])
    return f"'{shown}…'" if len(text) > _MOST_CHARACTERS else f"'{shown}'"


def listed(texts: Iterable[str], most: int = _MOST_LISTED) -> str:
    distinct = list(dict.fromkeys(texts))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(map(quoted, distinct[:most])) + more


def counted(count: float, noun: str) -> str:
    return f"{count:,.12g} {noun}{'' if count == 1 else 's'}"


def setting(key: str) -> str:
    """A setting as both the config and the command line spell it."""
    return f"`{key}` (--{key.replace('_', '-')})"
