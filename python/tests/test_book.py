import importlib.util
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import rxva

BOOK = pd.DataFrame(
    {
        "netting_set": ["Acme", "007", "Zenith"],
        "rating": ["BBB", "BB", "A"],
        "csa": ["everything.toml", None, "thresholds.csv"],
        "cube": ["cube.csv", "lagged-cube.csv", "cube.csv"],
        "lgd": [np.nan, 0.45, np.nan],
        "wrong_way": [None, None, "2@20e6"],
    }
)


def test_a_book_has_the_commands_bits_from_files_and_from_arrays(command, folder, parties, values, dates):
    BOOK.to_csv("book.csv", index=False)
    flags = "--model model.json --bank A --lgd 0.6 --funding funding.csv --seed 4 --csv theirs.csv --report theirs.html"
    printed = command(f"book book.csv {flags} --json")
    keywords = {"funding": "funding.csv", "seed": 4, "savings": True}
    book = rxva.price_book("book.csv", parties[0], **keywords)
    assert json.loads(book.to_json()) == printed
    assert book.report().html == (folder / "theirs.html").read_text()
    book.to_csv("ours.csv")
    assert (folder / "ours.csv").read_bytes() == (folder / "theirs.csv").read_bytes()
    theirs = pd.read_csv("theirs.csv", index_col=0, dtype={"netting_set": str}).iloc[:-1]
    pd.testing.assert_frame_equal(book.to_frame(), theirs.drop(columns=["status", "error"]), check_dtype=False, rtol=0)
    assert pickle.loads(pickle.dumps(book)) == book

    in_memory = BOOK.replace({"cube": {"cube.csv": "swaps"}}).set_index("netting_set")
    same = rxva.price_book(in_memory, parties[0], cubes={"swaps": values}, dates=dates, threads=3, **keywords)
    assert same.to_frame().equals(book.to_frame())
    assert vars(same.total) == vars(book.total)


def test_a_broken_row_is_a_warning_and_loses_no_other(parties):
    with pytest.warns(rxva.RxvaWarning, match="incomplete; the first is `007`.*line 3"):
        book = rxva.price_book(BOOK.assign(lagged_cube=[None, "cube.csv", None]), parties[0])
    assert (list(book), book.complete) == (["Acme", "Zenith"], False)
    assert book.failures[0][1].endswith("pass margin_period")
    assert vars(book.total) == vars(rxva.price_book(BOOK.iloc[[2, 0]], parties[0]).total)
    assert "Total (incomplete)" in repr(book)


def test_sets_that_were_priced_apart_add_up_to_the_book(model, parties):
    def priced(row):
        wrong_way = None if pd.isna(row.wrong_way) else row.wrong_way
        name = rxva.Party(model, row.rating, 0.6 if pd.isna(row.lgd) else row.lgd, wrong_way=wrong_way)
        terms = {} if pd.isna(row.csa) else {"csa" if row.csa.endswith("toml") else "thresholds": row.csa}
        job = rxva.Job(parties[0], name, **terms, funding="funding.csv", seed=rxva.seed_of(row.netting_set))
        return row.netting_set, job, job.price(row.cube, by_path=True)

    sets = [priced(row) for row in BOOK.itertuples()]
    book = rxva.price_book(BOOK, parties[0], funding="funding.csv", savings=True)
    assert vars(rxva.add_up(reversed(sets)).total) == vars(book.total) | {"frozen_cva": None}
    by_path = sets[0][2]["everything"].by_path["cva"] + sets[1][2]["uncollateralised"].by_path["cva"]
    assert rxva.add_up(sets[:2]).total.cva_se == pytest.approx(by_path.std(ddof=1) / np.sqrt(60), rel=1e-12)
    # The last set's error includes the fit of its levels, which its paths' prices do not show.
    assert rxva.add_up(sets[2:]).total.cva_se == pytest.approx(book["Zenith"].cva_se, rel=1e-9)

    name, job, prices = sets[0]
    for wrong, words in [
        ([sets[0], sets[0]], "already"),
        ([(name, job, job.price("cube.csv"))], "by_path"),
        ([(name, job.replace(thresholds="thresholds.csv"), prices)], "several agreements"),
        ([sets[1], (name, job.replace(bank=parties[1]), prices)], "its bank"),
        ([], "no netting sets"),
    ]:
        with pytest.raises(rxva.InputError, match=words):
            rxva.add_up(wrong)


@pytest.mark.parametrize("flags", ["--workers 1", "--workers 3 --part 77", "--workers 3 --stop-a-worker"])
def test_dask_gives_the_bits_of_one_process(root, folder, flags):
    script = root / "python/examples/dask_book.py"
    example = importlib.util.module_from_spec(spec := importlib.util.spec_from_file_location("example", script))
    spec.loader.exec_module(example)
    sets = example.make_book(folder, 6, 400)
    priced = [(one.name, one.job, example.prepare(one).price(one.cube(), by_path=True)) for one in sets]
    with pytest.warns(rxva.Note, match="leave out the error of wrong-way levels"):
        expected = rxva.add_up(priced)

    line = [sys.executable, script, *f"--sets 6 --paths 400 --part 100 --json {flags}".split()]
    done = subprocess.run(line, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() == expected.to_json()
    assert ("Stopped the worker" in done.stderr) == ("--stop" in flags)


def test_a_books_frames_are_paired_by_their_paths_labels(parties):
    book = BOOK.iloc[:1].assign(lagged_cube="lagged-cube.csv", margin_period="10d")
    frames = {name: pd.read_csv(name) for name in ["cube.csv", "lagged-cube.csv"]}
    frames["lagged-cube.csv"] = frames["lagged-cube.csv"].sample(frac=1, random_state=1)
    assert rxva.price_book(book, parties[0], cubes=frames).total.cva == rxva.price_book(book, parties[0]).total.cva
