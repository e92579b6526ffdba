"""Price a book on a Dask cluster, split by netting set and by path.

Totals merge exactly, so the results have the same bits on any number of workers, and when a worker is lost::

    pip install "./python[dask]"
    python python/examples/dask_book.py --workers 3 --stop-a-worker

The book is made up. The cluster is local; for a real one, connect the client to its scheduler, and keep the cubes
where every worker can open them.
"""

import argparse
import os
import pathlib
import signal
import sys
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from distributed import Client, Future, LocalCluster, wait

import rxva

EXAMPLE = pathlib.Path(__file__).resolve().parents[2] / "docs" / "example"
DATES = np.arange(53) / 52
RATINGS = ["F1", "F2", "F3", "B"]


@dataclass(frozen=True)
class NettingSet:
    """A job, and the file of its paths."""

    name: str
    job: rxva.Job
    file: pathlib.Path

    def cube(self) -> rxva.Cube:
        """Map the file, so that a worker reads only the paths that it prices."""
        return rxva.Cube(np.load(self.file, mmap_mode="r"), DATES)


def make_book(folder: pathlib.Path, sets: int, paths: int) -> list[NettingSet]:
    """Make up netting sets that all load on one market factor. Every third has wrong-way risk."""
    matrices = {tenor: EXAMPLE / f"matrix-{tenor}.csv" for tenor in ["3m", "12m"]}
    model = rxva.calibrate(matrices, pd=EXAMPLE / "pd.csv", preset="desk")
    bank = rxva.Party(model, "F1", 0.6)
    random = np.random.default_rng(1)

    def brownian() -> np.ndarray:
        return np.cumsum(random.standard_normal((paths, len(DATES))) * np.sqrt(np.diff(DATES, prepend=0)), axis=1)

    market, book = brownian(), []
    for index in range(sets):
        name, file = f"set {index + 1}", folder / f"{index}.npy"
        np.save(file, 1e7 * (random.normal() + random.uniform(-1, 1) * market + 0.5 * brownian()))
        counterparty = rxva.Party(model, RATINGS[index % 4], 0.6, wrong_way=(2, 2e7) if index % 3 == 2 else None)
        seed = rxva.seed_of(name)
        job = rxva.Job(bank, counterparty, csa=EXAMPLE / "csa.toml", discount=0.03, preset="desk", seed=seed)
        book.append(NettingSet(name, job, file))
    return book


def prepare(netting_set: NettingSet) -> rxva.Job:
    """Fit any wrong-way levels once, so that every part of the paths has the same. The errors then leave out theirs."""
    job = netting_set.job
    return job.replace(levels=job.fit_levels(netting_set.cube(), threads=1)) if job.needs_levels else job


def price_part(job: rxva.Job, netting_set: NettingSet, paths: slice) -> rxva.Totals:
    """Price some of one set's paths. The book's standard errors need each path's own prices."""
    return job.totals(netting_set.cube()[paths], by_path=True, threads=1)


def price(client: Client, book: list[NettingSet], parts: list[slice], stop_a_worker: bool) -> rxva.BookPrices:
    """Run a task for each part of each set, merge each set's parts, and add the sets up."""
    jobs = client.map(prepare, book)
    totals = [
        [client.submit(price_part, job, netting_set, part) for part in parts]
        for job, netting_set in zip(jobs, book, strict=True)
    ]
    if stop_a_worker:
        stop_the_holder_of(client, totals[0][0])
    prices = client.map(rxva.Job.merge, jobs, totals)

    def one_by_one() -> Iterator[tuple[str, rxva.Job, rxva.Prices]]:
        for netting_set, future in zip(book, prices, strict=True):
            yield netting_set.name, netting_set.job, future.result()

    return rxva.add_up(one_by_one())


def stop_the_holder_of(client: Client, part: "Future[rxva.Totals]") -> None:
    """End the local worker that has priced a part. All that it holds is lost, and Dask prices it again."""
    wait(part)
    worker = client.who_has([part])[part.key][0]
    os.kill(client.run(os.getpid, workers=[worker])[worker], signal.SIGTERM)
    print(f"Stopped the worker at {worker}.", file=sys.stderr)


def main() -> None:
    """Price the made-up book, and print it."""
    parser = argparse.ArgumentParser(description="Price a made-up book on a local Dask cluster.")
    parser.add_argument("--workers", type=int, default=3)
    parser.add_argument("--sets", type=int, default=12)
    parser.add_argument("--paths", type=int, default=20_000)
    parser.add_argument("--part", type=int, default=5_000, help="the most paths in one task")
    parser.add_argument("--stop-a-worker", action="store_true", help="end one of the workers during the run")
    parser.add_argument("--json", action="store_true", help="print every bit, as rxva book --json does")
    options = parser.parse_args()
    warnings.simplefilter("ignore", rxva.Note)

    with (
        tempfile.TemporaryDirectory() as folder,
        LocalCluster(
            n_workers=options.workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as local,
        Client(local) as client,
    ):
        book = make_book(pathlib.Path(folder), options.sets, options.paths)
        parts = [slice(first, first + options.part) for first in range(0, options.paths, options.part)]
        prices = price(client, book, parts, options.stop_a_worker)
    print(prices.to_json() if options.json else prices)


if __name__ == "__main__":
    main()
