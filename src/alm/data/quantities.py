"""What a heading says of the numbers under it: whether they are the money paid in a period."""

import re

from alm.data import headings
from alm.data.headings import ASSUMPTION
from alm.data.words import fold, vocabulary, words

RUNNING_TOTAL = "a running total"
LIABILITY = "a liability"
"""Mostly a balance, but some head the payments so."""

_KINDS = {
    "a present value": r"n?pv\w{0,2}|apv|epv|present values?|(?<!not )(?<!non )(?<!un )discounted|dcf"
    r"|(?<!non )actualisee?s?|valeur actuelle|\w*barwerte?|abgezinst\w*|diskontiert\w*",
    "a rate": r"(?<!flat )rate[sa-e]?|ratios?|percent\w*|per cent|pct|factors?|index(?! linked)|indice|yield"
    r"|taux|(?:beitrags|zins|prozent)?satz|\w*quote"
    r"|\w*faktor|probability|growth|change|(?<!cost )share(?! of cost)|weight"
    r"|(?:per|par|pro|je) (?:member|head|capita|person|pensioner|unit|tete|kopf|mwh|kwh|tonne)|unit costs?",
    "an average": r"average(?! (?:annual|yearly))|avg|moyen(?:ne)?|durchschnitt\w*",
    "a count": r"numbers?|no of|count|headcount|nombre|nb|anzahl|effectifs?|recipients|payers|age|duration",
    "a code": r"cost cent(?:re|er)s?|code|id|no$",
    "a balance": r"balances?[a-e]?|outstanding|remaining|(?:opening|closing)(?! costs?)"
    r"|solde|encours|\w*bestand|saldo"
    r"|(?:contribution|benefit) base|assiette",
}
_PATTERNS = {kind: re.compile(rf"\b(?:{pattern})\b") for kind, pattern in _KINDS.items()}
_STOCKS = vocabulary(
    "reserve reserves provision provisions assets obligation obligations ruckstellung payroll"
)
_PAID = vocabulary("payment payments paid cash flow flows cashflow cashflows outflow outflows outgo to from")
_DERIVED = vocabulary("nominal inflated escalated indexed courant courants outturn net less minus")
_UNITS = vocabulary(
    "in en of k m mn mm bn md mio mrd tsd s thousand thousands million millions billion billions milliers "
    "eur euro euros usd gbp chf cad aud mad dh meur keur teur musd us dollars pounds real constant constants "
    "prices money terms undiscounted amount amounts paid due expected projected estimated annual yearly per "
    "year annum p a pa payment payments cash"
)


def other_quantity(heading: str) -> str | None:
    """What the heading names, such as `a rate`, if that is not the money paid in a period."""
    if headings.is_cumulative(heading):
        return RUNNING_TOTAL
    # `Cost, inflated at a rate of 2%` states an assumption, and is a cost.
    text = re.sub(rf"(?:\w+ )?rate (?:of )?[\d.,]*{ASSUMPTION.pattern}", " ", fold(heading))
    text = ASSUMPTION.sub(" ", text)
    found = words(text)
    for kind, pattern in _PATTERNS.items():
        if pattern.search(" ".join(found)):
            return kind
    if "%" in text:
        return "a rate"
    plain = set(headings.plain_words(text))
    if _PAID.isdisjoint(plain) and plain.isdisjoint({"incl", "including", "excl", "excluding", "tax"}):
        if plain & _STOCKS:
            return "a balance"
        if plain & {"liability", "liabilities", "passif"}:
            return LIABILITY
    return None


def says_only(heading: str, meaning: frozenset[str]) -> bool:
    """Whether the heading has a word of this meaning, and otherwise only its unit."""
    found = {word for word in words(heading) if not word.isdecimal()}
    return bool(found & meaning) and found <= meaning | _UNITS


def is_derived(heading: str) -> bool:
    """A column worked out from the plain amounts, which the studies do for themselves."""
    return not _DERIVED.isdisjoint(words(heading))
