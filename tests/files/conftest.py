import itertools

import pytest


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a new file, and return its path."""
    numbers = itertools.count()

    def save(content, encoding="utf-8"):
        path = tmp_path / f"table{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
