"""Prices as a bound that sees the rules.

Give each client a price. A plan's clusters together hold the price of every served client. So if
the k dearest legal clusters within a radius hold less than that, no plan has this radius.
"""

from ksupplier._search.pricing.lane import OutpostPricing, Pricing

__all__ = ["OutpostPricing", "Pricing"]
