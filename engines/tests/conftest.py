import os
import uuid

import pytest
from support import ENVIRONMENT, Google, children, eventually

# Workers inherit these variables, so they are set before any engine starts. TEST_RUN identifies this run's processes.
os.environ.update(ENVIRONMENT, TEST_RUN=uuid.uuid4().hex)


@pytest.fixture(autouse=True)
def no_process_is_left():
    yield
    assert eventually(lambda: not children())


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
