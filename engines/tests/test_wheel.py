"""With --installed: the package runs from its wheel, with nothing of the clone's."""

import json
import os
import shutil
import sys
from importlib.metadata import distribution
from pathlib import Path

import pytest
from support import BIN, ROOT, children

import geosluice
from geosluice import Child, GeosluiceError, Job

COMMAND = Path(geosluice.__file__).parent / "command"


@pytest.fixture(autouse=True)
def installed(pytestconfig):
    if not pytestconfig.getoption("installed"):
        pytest.skip("needs --installed")


def command_line():
    with Child(Job.of("geocode")) as child:
        assert child.exchange([{"address": "Lyon, France"}])[0]["geo_status"] == "ok"
        return children()[child.pid]


def test_the_wheels_own_command_runs_unless_another_is_named(monkeypatch):
    assert COMMAND.is_relative_to(sys.prefix)
    assert not shutil.which("geosluice")
    assert "GEOSLUICE_BIN" not in os.environ
    assert str(COMMAND) in command_line()
    monkeypatch.setenv("GEOSLUICE_BIN", BIN)
    assert BIN in command_line()


def test_it_is_for_one_platform_and_has_only_production_dependencies():
    assert f"Tag: py3-none-{sys.platform.replace('darwin', 'macosx')}_" in distribution("geosluice").read_text("WHEEL")
    locked = json.loads((ROOT / "package-lock.json").read_text())["packages"]
    present = [package for path, package in locked.items() if path and (COMMAND / path).exists()]
    assert present
    assert [package for package in present if package.get("dev")] == []


def test_a_missing_node_is_explained(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(GeosluiceError, match=r"put Node\.js 20 or later on PATH"):
        Child(Job.of("geocode"))
