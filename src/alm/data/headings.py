"""What headings and labels mean, in English, French and German, and a few in Spanish and Italian."""

import re

from alm.data.words import fold, vocabulary, words

YEARS = vocabulary("year years yr yyyy annee annees an exercice jahr ano anno")
MONTHS = vocabulary("month months mm mo mon mois monat mes mese")
QUARTERS = vocabulary("quarter qtr trimestre quartal")
DAYS = vocabulary("day dd jour tag dia")
STARTS = vocabulary("start from begin beginning first debut du beginn anfang von ab")
ENDS = vocabulary("end to until finish stop last fin au ende bis")
VALUES = vocabulary("value obsvalue valeur wert valor valore observation observationvalue")
AMOUNTS = vocabulary(
    "amount amounts payment payments cost costs montant montants paiement paiements cout couts depenses "
    "expenditure expenditures spend spending outflow outflows outgo cashflow cashflows flow flows ausgaben "
    "betrag zahlung zahlungen kosten importe importo"
)
CONTRIBUTIONS = vocabulary("contribution contributions cotisation cotisations beitrag beitrage beitraege")
BENEFITS = vocabulary("benefit benefits pensions prestation prestations leistung leistungen renten")
SERIES_KEYS = vocabulary(
    "series serie key ticker symbol country pays land geo location area variable indicator subject measure "
    "unit unite currency name"
)
ALTERNATIVES = vocabulary(
    "scenario szenario case variant variante currency devise wahrung unit unite einheit"
)
"""Rows that differ under such a heading cannot be added up."""
_DATES = vocabulary("date dates datum fecha data")
_PERIODS = _DATES | YEARS | MONTHS | QUARTERS | DAYS | STARTS | ENDS
_PERIODS |= vocabulary(
    "period periode periodo time zeit zeitraum datetime timestamp yyyymm yyyymmdd echeance"
)
_FILLERS = vocabulary("of de d payment due paiement obs observation ref calendar fiscal financial")
_WHOLE_YEARS = re.compile(
    r"(?:(?:fiscal|financial|tax|plan|scheme|accounting) )?(?:years?|fy|exercices?) "
    r"(?:end(?:ing|ed)|beginning|starting|commencing|clos|(?:to|from|end) (?=\d|[a-z]+ \d))"
    r"|(?:fye?|(?:tax|plan|scheme|accounting|projection) years?|geschaftsjahr|wirtschaftsjahr)$"
)
_REVISIONS = re.compile(
    r"updat|releas|realtime|revis|publi|vintage|mise a jour|parution|diffusion|veroffentl"
    r"|download|extract|retriev"
)
TOTALS = vocabulary(
    "total totals totaux totale subtotal sum somme summe gesamt insgesamt gesamtsumme zwischensumme"
)
ASSUMPTION = re.compile(r"\d ?(?:%|percent|per cent)(?: ?(?:p\.? ?a\b\.?|a year|per \w+|par an|/ ?\w+))?")
"""Such as the `2% a year` in the heading of an inflated cost."""
_PER = r"(?:\b(?:per|par|pro|a|each|je) |/ ?)"
_RATES = (
    (
        12,
        rf"{_PER}(?:year|yr|annum|an|annee|jahr)\b|\bp\.? ?a\b|/ ?[ay]\b",
        r"\bannual|annuel|yearly|jahrlich|jahres",
    ),
    (3, rf"{_PER}(?:quarter|qtr|trimestre|quartal)\b", r"quarterly|trimestriel"),
    (1, rf"{_PER}(?:month|mois|monat)\b|\bpcm\b", r"monthly|mensuel|monatlich"),
)


def plain_words(heading: str) -> list[str]:
    """Without what is in brackets, which is mostly a unit."""
    return words(re.sub(r"\(.*?\)|\[.*?\]", " ", heading))


def names_dates(heading: str) -> bool:
    found = set(plain_words(heading)) - _FILLERS
    return (
        bool(found)
        and (found <= _PERIODS or bool(found & {"date", "datum"}) or names_whole_years(heading))
        and not names_revisions(heading)
    )


def names_whole_years(heading: str) -> bool:
    """Such as `Year ending 30 June`, whose words for an end or a start do not bound a span."""
    text = " ".join(plain_words(heading))
    return bool(_WHOLE_YEARS.match(text)) and not re.search(r"\d{4}", text)


def names_revisions(heading: str) -> bool:
    """Dates that say when a value was published, not when it holds."""
    return bool(_REVISIONS.search(fold(heading)))


def is_only(heading: str, meaning: frozenset[str]) -> bool:
    found = set(plain_words(heading)) - _FILLERS
    return bool(found) and found <= meaning


def months_per_amount(heading: str, *, outright: bool = False) -> int | None:
    """12 for `cost p.a.`, 1 for `monthly payment`. `outright` passes over mere adjectives such as monthly."""
    text = ASSUMPTION.sub(" ", fold(heading))
    for months, phrase, _ in _RATES:
        if re.search(phrase, text):
            return months
    return next((months for months, _, word in _RATES if not outright and re.search(word, text)), None)


def is_cumulative(heading: str) -> bool:
    return bool(
        re.search(r"\b(?:[ck]umul|cum\b|running (?:total|sum)|accumulated|to date\b|ytd\b)", fold(heading))
    )


def is_note(label: str) -> bool:
    return bool(re.match(r"\W*(sources?|notes?|quelle|hinweis|copyright)\b|©", fold(label)))


def is_total(label: str) -> bool:
    found = words(label)
    return 0 < len(found) <= 5 and not TOTALS.isdisjoint(found)
