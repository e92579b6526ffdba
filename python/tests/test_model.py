import json
import math
import pathlib
import pickle

import numpy as np
import pandas as pd
import pytest

import rxva

TENORS = ["1m", "3m", "6m", "12m"]
MATRICES = {tenor: f"example/matrix-{tenor}.csv" for tenor in TENORS}
MATRIX_FLAGS = " ".join(f"--matrix {tenor}={file}" for tenor, file in MATRICES.items())


def periods(model):
    return json.loads(model.to_json())["periods"]


def test_the_package_checks_itself_and_has_the_commands_version(command):
    rxva.self_test()
    assert command("--version").split() == ["rxva", rxva.__version__]
    assert {"py.typed", "_native.pyi"} <= {file.name for file in pathlib.Path(rxva.__file__).parent.iterdir()}
    assert all(getattr(rxva, name).__doc__ for name in rxva.__all__)


@pytest.mark.filterwarnings("ignore::rxva.RxvaWarning")
@pytest.mark.parametrize(
    ("keywords", "flags"),
    [
        ({"pd": "example/pd.csv", "preset": "paper"}, "--pd example/pd.csv --preset paper"),
        (
            {"spreads": "example/spreads.csv", "recovery": 0.3, "discount": 0.02, "as_of": "2031-04-02"},
            "--spreads example/spreads.csv --recovery 0.3 --discount-rate 2% --as-of 2031-04-02",
        ),
        (
            {
                "pd": "example/pd.csv",
                "measure": "nearest",
                "joint": True,
                "withdrawals": "diagonal",
                "repair": "weighted",
            },
            "--pd example/pd.csv --measure nearest --joint --withdrawals diagonal --repair weighted",
        ),
        (
            {"pd": "example/pd.csv", "rate_weights": {("*", "D"): math.inf}, "pd_weights": {"F2": 10}, "max_h": 3},
            "--pd example/pd.csv --rate-weight *:D=inf --pd-weight F2=10 --max-h 3",
        ),
    ],
)
def test_a_calibration_writes_the_commands_file(command, folder, keywords, flags):
    command(f"calibrate {MATRIX_FLAGS} {flags} --out theirs.json")
    rxva.calibrate(MATRICES, **keywords).save("ours.json")
    assert (folder / "ours.json").read_bytes() == (folder / "theirs.json").read_bytes()


def test_frames_are_read_by_their_labels():
    matrix = pd.DataFrame(
        [[0.9, 0.09, 0.01], [0.1, 0.85, 0.05], [0, 0, 1]], index=["A", "BB", "D"], columns=["A", "BB", "D"]
    )
    curves = pd.DataFrame({"1y": [0.02, 0.07], "2y": [0.045, 0.14]}, index=["A", "BB"])
    matrix.to_csv("m.csv")
    curves.to_csv("p.csv")
    expected = periods(rxva.calibrate({"1y": "m.csv"}, pd="p.csv", pd_unit="fraction"))
    for one, other in [
        (matrix, curves),
        (matrix[["D", "A", "BB"]], curves.iloc[::-1, ::-1]),
        (matrix.rename_axis("from").reset_index(), curves.set_axis([1.0, 2.0], axis=1)),
        (matrix.to_numpy(), curves.to_dict()),
    ]:
        assert periods(rxva.calibrate({1: one}, pd=other, pd_unit="fraction")) == expected


def test_the_fit_is_told_and_a_miss_is_a_warning_or_an_error():
    model = rxva.calibrate(MATRICES, pd="example/pd.csv", repair="least-squares")
    fit = model.repricing()
    assert fit.loc[("F2", 1.0), "market_pd"] == pytest.approx(0.01115)
    assert np.allclose(fit["model_pd"], fit["market_pd"], rtol=0, atol=1e-8)
    assert model.diagnostics["outcome"] == "converged"

    held = {"pd": "example/pd.csv", "repair": "least-squares", "min_h": 0.9, "max_h": 1.1, "frozen_generator": True}
    with pytest.warns(rxva.RxvaWarning, match="misses") as caught:
        rxva.calibrate(MATRICES, **held)
    assert caught[0].filename == __file__
    assert "--" not in str(caught[0].message)
    with pytest.raises(rxva.InputError, match="misses"):
        rxva.calibrate(MATRICES, strict=True, **held)


def test_matrices_and_bytes_are_the_commands(command, folder, model):
    for matrix, flags in [
        (model.transition("18m", start="6m"), "--from 6m --at 18m"),
        (model.pre_default(2), "--pre-default --at 2"),
        (model.generators()[2.0], "--generator --at 2y"),
    ]:
        printed = command(f"matrix model.json {flags} --json")
        assert (list(matrix.labels), np.asarray(matrix).tolist()) == (printed["ratings"], printed["matrix"])
    assert model.transition()["BBB", "D"] == model.transition().to_frame().loc["BBB", "D"] > 0
    command("export model.json --out model.bin")
    assert model.to_bytes() == (folder / "model.bin").read_bytes()
    assert periods(rxva.Model.from_generators(model.generators())) == periods(model)


def test_simulated_ratings_are_the_commands(command, model):
    command("simulate model.json --rating BB --horizon 2y --steps 4 --paths 500 --seed 3 --out grid.csv")
    paths = model.simulate("BB", np.linspace(0, 2, 5), 500, seed=3)
    assert paths.to_frame().to_numpy().tolist() == pd.read_csv("grid.csv", index_col=0).to_numpy().tolist()

    command("simulate model.json --rating BB --horizon 2y --paths 500 --seed 3 --out jumps.csv")
    theirs = pd.read_csv("jumps.csv").query("years > 0")
    ours = model.jumps("BB", "2y", 500, seed=3).to_frame()
    assert list(zip(ours.path + 1, ours.years, ours.after, strict=True)) == list(theirs.itertuples(index=False))


def test_simulation_in_blocks_matches_the_exact_matrix(model):
    states = model.simulate("BBB", ["1y", "2y"], 400_000).states
    assert np.array_equal(
        states[300_000:], model.simulate("BBB", [1, 2], 100_000, first_path=300_000, threads=1).states
    )
    exact = model.transition("2y").to_frame().loc["BBB"].to_numpy()
    assert np.all(np.abs(np.bincount(states[:, 1]) / 400_000 - exact) < 4 * np.sqrt(exact / 400_000))
    jumps = model.jumps("BBB", 2, 400_000)
    assert np.array_equal(jumps.path[jumps.after == 5], np.flatnonzero(states[:, 1] == 5))


def test_a_model_pickles_with_its_record():
    model = rxva.calibrate(MATRICES, pd="example/pd.csv", repair="least-squares")
    assert pickle.loads(pickle.dumps(model)).to_json() == model.to_json()
