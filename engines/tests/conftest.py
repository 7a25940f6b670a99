import os
import uuid

import pytest
from support import ENVIRONMENT, Google

# Set before any engine starts, since its workers inherit them. TEST_RUN tells this run's processes from others'.
os.environ.update(ENVIRONMENT, TEST_RUN=uuid.uuid4().hex)


@pytest.fixture
def google():
    with Google() as server:
        yield server


@pytest.fixture
def module(tmp_path):
    """Writes a map function's source to a file."""

    def write(source):
        path = tmp_path / f"{uuid.uuid4().hex}.mjs"
        path.write_text(source)
        return path

    return write
