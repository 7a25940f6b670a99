import os
import socket
import subprocess
import sys
import uuid

import pytest
from support import ENVIRONMENT, FROM_SOURCES, SPARK_MODES, Google, children, eventually, spark_session


def pytest_addoption(parser):
    parser.addoption("--installed", action="store_true", help="test the installed wheel, and not the clone's sources")
    parser.addoption("--spark", choices=SPARK_MODES, default="local", help="how to start Spark")


def pytest_configure(config):
    # Workers inherit these variables, so they are set before any engine starts. TEST_RUN marks this run's processes.
    os.environ.update(ENVIRONMENT, TEST_RUN=uuid.uuid4().hex)
    # The tests are short, so the JVM's second compiler would cost more than it gains.
    os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
    if not config.getoption("installed"):
        os.environ.update(FROM_SOURCES)
        sys.path.insert(0, FROM_SOURCES["PYTHONPATH"])
    for ignored in ("::geosluice.GeosluiceWarning", ":::pyspark.*"):
        config.addinivalue_line("filterwarnings", f"ignore{ignored}")


@pytest.fixture(scope="session")
def redis(tmp_path_factory):
    """The URL of a redis-server on loopback."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with subprocess.Popen(command, cwd=tmp_path_factory.mktemp("redis"), stdout=subprocess.PIPE) as server:
        assert any(b"ready to accept" in line.lower() for line in server.stdout)
        yield f"redis://127.0.0.1:{port}"
        server.kill()


@pytest.fixture(scope="session")
def spark(pytestconfig):
    mode = pytestconfig.getoption("spark")
    settings = {
        "spark.sql.execution.arrow.maxRecordsPerBatch": "700",
        "spark.sql.session.timeZone": "America/Denver",
        # Spark would otherwise merge the small partitions of a shuffle into one, and so hide what crosses them.
        "spark.sql.adaptive.coalescePartitions.enabled": "false",
        "spark.sql.shuffle.partitions": "4",
    }
    session = spark_session(SPARK_MODES[mode], connect=mode == "connect", **settings)
    yield session
    session.stop()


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
