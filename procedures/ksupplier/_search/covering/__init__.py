"""Set cover: the problem itself if clients go to their nearest site, and else a relaxation."""

from ksupplier._search.covering.lanes import CoverProof, CoverSearch

__all__ = ["CoverProof", "CoverSearch"]
