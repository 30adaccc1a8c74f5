"""Each way to install runs the demo, in a clean environment outside the checkout.

They test what is committed, as a user would get it.
"""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.support.manual import BLOCK, compare

pytestmark = pytest.mark.optin

ROOT = Path(__file__).resolve().parents[1]
WHICH_ENGINE = "from analyzer import Analyzer; print(Analyzer().engine)"


def run(*command, folder, **variables):
    environment = {**os.environ, "QIECI_CACHE_DIR": str(folder / "cache"), **variables}
    environment.pop("PYTHONPATH", None)
    done = subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def build(tmp_path_factory, *flags):
    folder = tmp_path_factory.mktemp("build")
    run("git", "clone", "--quiet", ROOT, "clone", folder=folder)
    run(sys.executable, "-m", "build", *flags, "--outdir", "dist", "clone", folder=folder)
    return folder / "dist"


@pytest.fixture(scope="module")
def sdist(tmp_path_factory):
    return next(build(tmp_path_factory, "--sdist").glob("*.tar.gz"))


def scripts_in(folder):
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def demo(package, folder, python=sys.executable, **build_variables):
    """Installs, runs the demo under a locale that knows no Chinese, and names the engine."""
    scripts = scripts_in(folder)
    run(python, "-m", "venv", "env", folder=folder)
    install = ("-m", "pip", "install", "--no-compile", package)
    run(scripts / "python", *install, folder=folder, **build_variables)
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    shown = run(scripts / "qieci", "demo", folder=folder, **locale).stdout
    assert "nDCG" in shown
    assert any("\u4e00" <= character <= "\u9fff" for character in shown)
    return run(scripts / "python", "-c", WHICH_ENGINE, folder=folder).stdout.strip()


def run_readme_program(folder):
    """Runs the README's first Python program where `demo` installed, and compares its output."""
    blocks = BLOCK.findall((ROOT / "README.md").read_text(encoding="utf-8"))
    code, printed = next(block[1:] for block in blocks if block[0] == "python")
    assert printed, "the README must show the program's output"
    (folder / "program.py").write_text(code, encoding="utf-8")
    variables = {"QIECI_DATA_DIR": str(folder / "data"), "PYTHONUTF8": "1"}
    done = run(scripts_in(folder) / "python", "program.py", folder=folder, **variables)
    compare(code, printed, done.stdout + done.stderr)


def test_the_wheel_built_from_the_sdist(tmp_path_factory, tmp_path):
    wheel = next(build(tmp_path_factory).glob("*.whl"))
    with zipfile.ZipFile(wheel) as archive:
        names = set(archive.namelist())
    top_level = {name.split("/")[0] for name in names if ".dist-info/" not in name}
    assert top_level == {"analyzer", "index_tools", "qieci"}
    assert {"analyzer/py.typed", "index_tools/py.typed", "analyzer/kernel/core.pyi"} <= names
    assert "analyzer/dicts/NOTICE.md" in names
    assets = [
        path for kind in ("html", "css", "js") for path in ROOT.glob(f"index_tools/**/*.{kind}")
    ]
    assert {path.relative_to(ROOT).as_posix() for path in assets} <= names
    assert demo(wheel, tmp_path) == "compiled"
    run_readme_program(tmp_path)


def test_a_clone_is_fast_from_inside_too(tmp_path):
    run("git", "clone", "--quiet", ROOT, "clone", folder=tmp_path)
    assert demo(tmp_path / "clone", tmp_path) == "compiled"
    inside = run(scripts_in(tmp_path) / "python", "-c", WHICH_ENGINE, folder=tmp_path / "clone")
    assert (inside.stdout.strip(), inside.stderr) == ("compiled", "")


def test_a_git_url(tmp_path):
    assert demo(f"git+{ROOT.as_uri()}", tmp_path) == "compiled"


def test_no_compiler(sdist, tmp_path):
    variables = {"CC": str(tmp_path / "no-such-compiler"), "PIP_NO_CACHE_DIR": "1"}
    assert demo(sdist, tmp_path, **variables) == "portable"


@pytest.mark.parametrize("version", ["3.10", "3.11", "3.12", "3.13"])
def test_the_sdist(version, sdist, tmp_path):
    python = shutil.which(f"python{version}")
    if python is None or subprocess.run([python, "-V"], capture_output=True).returncode:
        pytest.skip(f"python{version} is not on the PATH")
    assert demo(sdist, tmp_path, python) == "compiled"
