from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")

ORACLES = Path(__file__).resolve().parents[2] / "shared" / "oracles"


@pytest.fixture(scope="session")
def oracle():
    """The path of a third-party data file, read in place. The test skips without it."""

    def find(name):
        path = ORACLES / name
        if not path.is_file():
            pytest.skip(f"{name} is third-party data and is not here")
        return path

    return find
