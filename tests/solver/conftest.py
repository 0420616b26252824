"""The compiled loops run with numba's bounds checks on, so that a wild index fails a test."""

import os
from importlib.metadata import version
from pathlib import Path

# numba's cache does not tell checked loops from unchecked ones, so these get a folder of their own.
# Two versions of numba would overwrite each other's loops.
CACHE = Path(__file__).parents[2] / ".pytest_cache" / f"numba-{version('numba')}"
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(CACHE)
