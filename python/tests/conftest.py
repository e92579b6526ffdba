"""The reference contracts, and the command to compare with. `make test-python` sets RXVA_COMMAND."""

import json
import os
import pathlib
import shutil
import subprocess

import numpy as np
import pytest

import rxva

ROOT = pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in a scratch folder with the contracts, and with the example's files under example/."""
    shutil.copytree(ROOT / "tests/data/contracts", tmp_path, dirs_exist_ok=True)
    shutil.copytree(ROOT / "docs/example", tmp_path / "example")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    def run(line):
        done = subprocess.run([os.environ["RXVA_COMMAND"], *line.split()], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout) if "--json" in line else done.stdout

    return run


@pytest.fixture
def model(folder):
    rxva.Model.from_generators({"1y": "generator-1y.csv", "2y": "generator-2y.csv"}).save("model.json")
    return rxva.Model.load("model.json")


@pytest.fixture
def parties(model):
    return rxva.Party(model, "A", 0.6), rxva.Party(model, "BBB", 0.6)


@pytest.fixture
def job(parties):
    return rxva.Job(*parties, thresholds="thresholds.csv", csa="everything.toml", seed=5)


@pytest.fixture
def dates(folder):
    return np.loadtxt("cube.csv", delimiter=",")[0]


@pytest.fixture
def values(folder):
    return np.loadtxt("cube.csv", delimiter=",")[1:]
