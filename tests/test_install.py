"""A built wheel works away from the checkout."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("skipline", "sim", "fits", "guidance")


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    source, site = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools.build_meta import build_wheel; build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    (wheel,) = (source / "dist").glob("*.whl")
    zipfile.ZipFile(wheel).extractall(site)
    return site


def test_the_wheel_holds_every_file_of_the_packages(site):
    files = [path for name in PACKAGES for path in (ROOT / name).rglob("*") if path.is_file()]
    names = [path.relative_to(ROOT) for path in files if "__pycache__" not in path.parts]
    assert [name for name in names if not (site / name).exists()] == []


def test_the_wheel_flies_a_study(site, tmp_path):
    script = (
        "import sys, skipline.cli; assert skipline.__file__.startswith(sys.argv.pop(1)); skipline.cli.main()"
    )
    arguments = ["montecarlo", "-n", "50", "--optimal", "2", "--out", "study", "--json"]
    environment = os.environ | {"PYTHONPATH": str(site)}
    command = [sys.executable, "-c", script, site, *arguments]
    result = subprocess.run(command, cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert json.loads(result.stdout)["arrived"]["count"] == 50
    assert (tmp_path / "study" / "report.html").exists()
