import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.service import Lab

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def corpus():
    """The folder of real vendor exports, which are other people's data and so not in the repository."""
    folder = Path(__file__).parents[2] / "shared" / "corpus"
    if not folder.is_dir():
        pytest.skip("the corpus of real exports is not beside this checkout")
    return folder


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.end(signal.SIGKILL)
