import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, max_examples=25, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and so would the processes that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def suites():
    """The folder of public problem suites, each with a reference.csv."""
    folder = os.environ.get("IPSOLVE_SUITES")
    if not folder:
        pytest.skip("IPSOLVE_SUITES does not name a folder of public problems")
    return Path(folder)
