"""Counterparty risk where collateral depends on ratings.

Calibrate a `Model` to an agency's matrix and to the market, make a `Job` of two parties and their agreements, and
price it on a `Cube` of simulated values::

    model = rxva.calibrate({"1y": "matrix-12m.csv"}, pd="pd.csv")
    job = rxva.Job(rxva.Party(model, "F1+", 0.6), rxva.Party(model, "F2", 0.6), thresholds="thresholds.csv")
    prices = job.price(rxva.Cube(values, dates))
    prices["triggers"].cva

Times are years or tenors such as ``"3m"``; shares and rates are fractions. Wherever a table is wanted, pass the path
of a file that the ``rxva`` command reads, a pandas frame or series, a dict, or a list of rows. Results have the
command's bits, on any number of threads.
"""

from . import _native
from ._book import BookPrices, NettingSet, add_up, price_book, seed_of
from ._calibrate import calibrate
from ._display import Report
from ._errors import Error, FileError, InputError, Note, RxvaWarning
from ._exposure import Cube, Portfolio
from ._inputs import Reading
from ._job import Job, Totals
from ._levels import Levels
from ._matrix import Matrix
from ._measures import Measures, Outflows
from ._model import Model
from ._party import Party
from ._paths import Jumps, RatingPaths
from ._prices import Peak, Price, Prices, Sensitivity, Survival

__version__: str = _native.VERSION

__all__ = [
    "BookPrices",
    "Cube",
    "Error",
    "FileError",
    "InputError",
    "Job",
    "Jumps",
    "Levels",
    "Matrix",
    "Measures",
    "Model",
    "NettingSet",
    "Note",
    "Outflows",
    "Party",
    "Peak",
    "Portfolio",
    "Price",
    "Prices",
    "RatingPaths",
    "Reading",
    "Report",
    "RxvaWarning",
    "Sensitivity",
    "Survival",
    "Totals",
    "add_up",
    "calibrate",
    "price_book",
    "seed_of",
    "self_test",
]


def self_test() -> None:
    """Check that this thread's arithmetic gives the bits that every other machine does, and raise `Error` if not."""
    _native.self_test()


# So that a traceback names `rxva.InputError`, and not a private module.
for _class in (Error, FileError, InputError):
    _class.__module__ = __name__
