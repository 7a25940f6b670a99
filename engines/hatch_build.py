"""Builds the geosluice command into the wheel, so that a worker needs only the wheel and Node."""

import platform
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_NOT_SOURCES = {"node_modules", "dist", "engines"}


class CommandHook(BuildHookInterface):
    _work = None

    def initialize(self, version, build_data):
        repository = Path(self.root).resolve().parent
        # An editable install, or this folder copied alone, runs a command that is installed separately.
        if version == "editable" or not (repository / "bin" / "geosluice.js").is_file():
            self.app.display_warning("The geosluice command is not built in: set GEOSLUICE_BIN, or put it on PATH.")
            return
        if missing := [tool for tool in ("node", "npm") if not shutil.which(tool)]:
            sys.exit(
                f"Cannot build the geosluice command into the wheel without {' and '.join(missing)} on PATH. "
                "Install Node.js 20 or later with npm, and try again."
            )
        self._work = tempfile.TemporaryDirectory(prefix="geosluice-wheel-")
        build_data["force_include"][str(_build(repository, Path(self._work.name)))] = "geosluice/command"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{_platform_tag()}"

    def finalize(self, version, build_data, artifact_path):
        if self._work:
            self._work.cleanup()


def _build(repository, work):
    """Returns the folder of the npm package with its production dependencies. The clone itself is left untouched."""

    def skipped(folder, names):
        at_top = names if Path(folder) == repository else []
        return [name for name in at_top if name in _NOT_SOURCES or _is_private(repository / name)]

    sources = shutil.copytree(repository, work / "sources", symlinks=True, ignore=skipped)
    _npm(sources, "ci", "--include=dev", "--ignore-scripts")
    # Packing runs the package's `prepare` script, which builds it.
    _npm(sources, "pack", "--ignore-scripts=false", "--pack-destination", str(work))
    with tarfile.open(next(work.glob("*.tgz"))) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(work)
    package = work / "package"
    lock = shutil.copy(sources / "package-lock.json", package)
    _npm(package, "ci", "--omit=dev", "--ignore-scripts", "--no-bin-links")
    Path(lock).unlink()
    return package


def _is_private(path):
    """Whether this is git's folder, a tool's cache or a virtual environment."""
    return path.is_dir() and (path.name.startswith(".") or (path / "pyvenv.cfg").exists())


def _npm(folder, *arguments):
    command = [shutil.which("npm"), *arguments, "--no-audit", "--no-fund", "--prefer-offline", "--loglevel=error"]
    if subprocess.run(command, cwd=folder, stdout=sys.stderr).returncode != 0:
        sys.exit(f"Cannot build the geosluice command into the wheel: npm {arguments[0]} failed, as shown above.")


def _platform_tag():
    """libsql's binary is for one system and processor, and for any Python."""
    if sys.platform == "darwin":
        return f"macosx_11_0_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")
