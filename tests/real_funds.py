"""A fund with everything switched on, and a plain projection of it: a path at a time, in the day's money."""

import math
from dataclasses import replace

import numpy as np
from balance_sheet_worlds import scheme
from scipy.integrate import quad
from scipy.optimize import brentq

from alm.balance_sheet import parts
from alm.balance_sheet.terms import Sponsor, Terms
from alm.extensions.funding.amortisation import Amortisation
from alm.extensions.instruments.overlay import Overlay
from alm.extensions.instruments.private import Private
from alm.extensions.provisions.buy_out import BuyOut
from alm.extensions.provisions.collateral import Collateral
from alm.extensions.provisions.expenses import Expenses
from alm.extensions.provisions.sponsor_default import SponsorDefault

NAMES, DURATION = ("cash", "bonds", "equities", "ldi"), 16.0
EVERYTHING = {
    "overlay": Overlay(of="bonds", financing_spread=0.003),
    "private": Private(of="equities", value=150, uncalled=60, age=1, life=5, premium=0.01),
    "collateral": Collateral(eligible=["cash", "bonds"], waterfall=["equities"], buffer=0.02),
    "expenses": Expenses(yearly=2, of_assets=0.003),
    "default": SponsorDefault(yearly_rate=0.04, crash_multiple=3, recovery=0.2),
    "buy_out": BuyOut(loading=0.03),
    "rule": Amortisation(recovery_years=3, interest=0.04),
}


def world(paths, seed=1, assets=900.0):
    """Six years of half-years, with large peaks and frequent crashes."""
    plain, random = scheme(paths, seed, years=6), np.random.default_rng(seed + 1000)
    bonds, equities = plain.returns[:, 1], plain.returns[:, 2]
    rises = -np.log1p(bonds) / DURATION
    return replace(
        plain,
        names=NAMES,
        overlays=("ldi",),
        initial_assets=assets,
        returns=np.concatenate([plain.returns, bonds[:, None]], axis=1),
        price_index=np.exp(np.cumsum(np.pad(random.normal(0.015, 0.01, bonds.shape), ((1, 0), (0, 0))), 0)),
        buy_out=1.06 * plain.liability,
        durations=np.tile(np.array([0, DURATION, 0, DURATION])[:, None], (plain.steps, 1, 1)),
        rises=rises,
        peaks=np.maximum(rises, 0) + random.exponential(0.008, bonds.shape),
        crashes=(equities < -0.08) * 1.0,
        apart=equities[:, None],
    )


def with_only(world, on):
    return replace(
        world,
        apart=world.apart if "private" in on else None,
        buy_out=world.buy_out if "buy_out" in on else None,
    )


def terms(on, **more):
    provisions = (on[name] for name in ("collateral", "expenses", "default", "buy_out") if name in on)
    return Terms(
        **{
            "sponsor": Sponsor(
                recovery_years=3, rule=parts.funding_rule(on["rule"]) if "rule" in on else None
            ),
            "cash": "cash",
            "instruments": (parts.instrument(on["overlay"], 3),),
            "apart": (parts.instrument(on["private"], 0),) if "private" in on else (),
            "provisions": tuple(map(parts.provision, provisions)),
        }
        | more
    )


def by_hand(world, path, mix, on, surplus_value=0.25):
    assets, account, private = world.initial_assets, 1.0, on.get("private")
    held, uncalled = (private.value, private.uncalled) if private else (0.0, 0.0)
    found = dict.fromkeys(
        ("contributions", "members_loss", "forced_sales", "expenses", "sale_discounts"), 0.0
    )
    survival, lasted, layers = 1.0, 1.0, []
    for step in range(world.steps):
        cash, bonds, equities, _ = world.returns[step, :, path]
        account, opening = account * (1 + cash), assets
        own = dict(zip(NAMES, np.array(mix) * (assets - held), strict=True)) | {"ldi": mix[3] * assets}
        lost = 0.0
        if rules := on.get("collateral"):
            sold, lost = _collateral(rules, own, world.rises[step, path], world.peaks[step, path])
            # Both are measured against cash.
            found["forced_sales"] += sold * (1 + cash) / account
            lost = (lost + rules.forced_sale_cost * sold) * (1 + cash)
        liquid = own["cash"] * (1 + cash) + own["bonds"] * (1 + bonds) + own["equities"] * (1 + equities)
        liquid += own["ldi"] * (bonds - cash - on["overlay"].financing_spread / 2) - lost
        if private:
            age = private.age + step / 2
            held *= 1 + equities + private.premium / 2
            called = uncalled * (1 - math.sqrt(1 - private.calls[min(int(age), 2)])) * (age < private.life)
            if age < private.life - 1:
                share = 1 - math.sqrt(1 - ((int(age) + 1) / private.life) ** private.bow)
            else:
                share = 0.5 if age == private.life - 1 else 1.0
            paid_out = held * share * (1 - private.crash_slowdown * world.crashes[step, path])
            held, uncalled, liquid = held + called - paid_out, uncalled - called, liquid + paid_out - called
        if costs := on.get("expenses"):
            spent = (costs.yearly * world.price_index[step + 1, path] + costs.of_assets * opening) / 2
            liquid, found["expenses"] = liquid - spent, found["expenses"] + spent / account
        liquid -= world.payments[step, path]
        discount = private.sale_discount if private else 0.0
        if liquid < 0:
            sale = min(held, -liquid / (1 - discount))
            held, liquid = held - sale, liquid + sale * (1 - discount)
            found["sale_discounts"] += sale * discount / account
            found["contributions"] -= min(liquid, 0) / account
            liquid = max(liquid, 0)
        owed = world.liability[step + 1, path]
        price = 1.06 * owed if "buy_out" in on else owed
        if default := on.get("default"):
            multiple = default.crash_multiple if world.crashes[step, path] else 1
            survival *= math.sqrt(1 - default.yearly_rate * multiple)
        if step % 2:
            if default:
                short = max(price - liquid - (1 - discount) * held, 0)
                found["members_loss"] += (lasted - survival) * (1 - default.recovery) * short / account
                lasted = survival
            short = max(owed - liquid - held, 0)
            paid = _instalments(on["rule"], layers, short) if "rule" in on else short / 3
            liquid, found["contributions"] = liquid + paid, found["contributions"] + paid / account
            if "buy_out" in on and (spare := liquid + (1 - discount) * held - price) >= 0:
                cost = found["contributions"] - surplus_value * spare / account
                return found | {"cost": cost, "buy_out_year": (step + 1) / 2}
        assets = liquid + held
    gap = (owed - assets) / account
    cost = found["contributions"] + (gap if gap > 0 else surplus_value * gap)
    return found | {"cost": cost, "buy_out_year": math.nan}


def _instalments(rule, layers, shortfall):
    """Each layer is [its instalment, how many are left]."""

    def annuity(count):
        return sum((1 + rule.interest) ** -ahead for ahead in range(count))

    if not shortfall:
        layers.clear()
        return 0.0
    new = shortfall - sum(amount * annuity(left) for amount, left in layers)
    layers.append([(new if rule.gains else max(new, 0)) / annuity(3), 3])
    due = sum(amount for amount, _ in layers)
    layers[:] = [[amount, left - 1] for amount, left in layers if left > 1]
    return max(due, 0)


def _collateral(rules, own, rise, peak):
    """Refills `own` in place. Gives what is sold at the peak, and the loss from cutting the hedge."""

    def spare(level, more=0.0):
        fall = math.exp(-DURATION * level)
        return own["cash"] + more + own["bonds"] * fall - own["ldi"] * (1 - fall)

    def runs_out(more=0.0):
        return 0.2 if spare(0.2, more) > 0 else brentq(spare, -1e-6, 0.2, (more,), xtol=1e-13)

    moved = min(max(-spare(rules.buffer), 0), own["equities"])
    own["cash"], own["equities"] = own["cash"] + moved, own["equities"] - moved
    if (lacking := -spare(rules.buffer)) > 0:
        own["ldi"] -= lacking / (1 - math.exp(-DURATION * rules.buffer))
    net = 1 - rules.forced_sale_cost
    sold = min(max(-spare(peak + rules.buffer), 0) / net, own["equities"])
    refilled = min((1 - rules.sudden) * peak + min(rules.buffer, runs_out()), runs_out(net * own["equities"]))
    first = max(max(runs_out(), refilled) - rules.cut_below, 0)

    def loss_on_what_is_closed(level):
        closed = math.exp((first - level) / rules.cut_below) / rules.cut_below
        return own["ldi"] * closed * (math.exp(-DURATION * rise) - math.exp(-DURATION * level))

    return sold, quad(loss_on_what_is_closed, first, peak)[0] if peak > first else 0.0
