"""Each form in which the package ships installs into a clean venv and works from elsewhere."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.release

ROOT = Path(__file__).resolve().parent.parent
SCRIPT = """
import importlib.resources, importlib.util, pkgutil, sys
import deap_hybrid

assert deap_hybrid.__file__.startswith(sys.prefix)
assert (importlib.resources.files("deap_hybrid") / "py.typed").is_file()
assert not importlib.util.find_spec("problems")
import operators
assert operators.OWNER == "the user"
for name in deap_hybrid.problems.__all__:
    getattr(deap_hybrid.problems, name)
shop = deap_hybrid.problems.FlowShop.taillard("ta001")
print(deap_hybrid.solve(shop, seed=1, target=1278, time_limit=60, workers=2).objective)
"""


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, stdout=subprocess.PIPE, text=True, timeout=900)
    assert done.returncode == 0, done.stdout
    return done.stdout


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    clone = tmp_path_factory.mktemp("clone")
    run("git", "clone", "--quiet", ROOT, clone, cwd=clone)
    run(sys.executable, "-m", "build", cwd=clone)
    (wheel,), (sdist,) = clone.glob("dist/*.whl"), clone.glob("dist/*.tar.gz")
    return {"wheel": wheel, "sdist": sdist, "git": f"git+{ROOT.as_uri()}"}


@pytest.mark.parametrize("form", ["wheel", "sdist", "git"])
def test_installs_and_solves_from_another_folder(form, forms, tmp_path):
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    tools = tmp_path / "venv" / "bin"
    run(tools / "pip", "install", "--quiet", forms[form], cwd=tmp_path)
    shutil.copy(ROOT / "examples" / "places.csv", tmp_path)
    (tmp_path / "operators.py").write_text("OWNER = 'the user'")

    arguments = "solve", "pmedian", "places.csv", "-p", "3", "--json"
    printed = json.loads(run(tools / "deap-hybrid", *arguments, cwd=tmp_path))
    assert len(printed["solution"]["sites"]) == 3
    assert float(run(tools / "python", "-c", SCRIPT, cwd=tmp_path)) == 1278
    shutil.rmtree(tmp_path / "venv")
