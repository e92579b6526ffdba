"""The levels of wrong-way risk."""

from __future__ import annotations

from dataclasses import dataclass, field

from . import _inputs, _native
from ._files import write_text
from ._inputs import Path


@dataclass(frozen=True)
class Levels:
    """What makes a party's survival meet its target under wrong-way risk.

    `Job.fit_levels` fits them once. A job that has them prices any part of its paths, anywhere, to the same bits.
    """

    json: str = field(repr=False)
    """The text of their file."""

    @classmethod
    def load(cls, path: Path) -> Levels:
        """Read what `save` or ``rxva xva --save-levels`` wrote."""
        return cls(_native.read_levels(_inputs.table("path", path)))

    def save(self, path: Path) -> None:
        """Write the file that ``rxva xva --levels`` reads."""
        write_text(path, self.json)
