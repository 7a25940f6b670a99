"""Finds the geosluice command."""

from __future__ import annotations

import json
import os
import shutil
from pathlib import Path

from .errors import GeosluiceError

#: The wheel's build puts the npm package here.
BUNDLED = Path(__file__).parent / "command"


def find_command(executable: str | None) -> list[str]:
    """Returns the start of a command line: `executable`, else GEOSLUICE_BIN, else the wheel's own, else from PATH."""
    named = executable or os.environ.get("GEOSLUICE_BIN")
    is_bundled = BUNDLED.is_dir()
    if not named and is_bundled and (node := shutil.which("node")):
        return [node, str(BUNDLED / json.loads((BUNDLED / "package.json").read_bytes())["bin"]["geosluice"])]
    if path := shutil.which(named or "geosluice"):
        return [path]
    if not named and is_bundled:
        raise GeosluiceError("cannot run node; put Node.js 20 or later on PATH, on the driver and on every worker")
    raise GeosluiceError(
        f"cannot run {named or 'geosluice'}; install geosluice on the driver and on every worker, "
        "and put it on PATH, in GEOSLUICE_BIN or in executable="
    )
