"""The instruments that alm has."""

from alm.extensions.base import OneOf
from alm.extensions.instruments.holding import Holding
from alm.extensions.instruments.overlay import Overlay
from alm.extensions.instruments.private import Private

INSTRUMENTS = OneOf([Holding, Overlay, Private])
