"""Whole demands in small clusters are bin packing, of which fractional flows see too little."""

from ksupplier._search.packing.lane import Packing

__all__ = ["Packing"]
