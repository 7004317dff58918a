"""The funding rules that alm has."""

from alm.extensions.base import OneOf
from alm.extensions.funding.amortisation import Amortisation
from alm.extensions.funding.corridor import Corridor
from alm.extensions.funding.recovery_plan import RecoveryPlan

FUNDING_RULES = OneOf([RecoveryPlan, Corridor, Amortisation], default=RecoveryPlan.name)
