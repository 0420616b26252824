"""The compiled loops run with numba's bounds checks on, so that a wild index fails a test."""

import os
from pathlib import Path

# numba's cache does not tell checked loops from unchecked ones, so these get a folder of their own.
os.environ["NUMBA_BOUNDSCHECK"] = "1"
os.environ["NUMBA_CACHE_DIR"] = str(Path(__file__).parents[2] / ".pytest_cache" / "numba")
