"""How results show at a prompt and in a notebook."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import dataclass

from ._files import write_text
from ._inputs import Path
from ._native import TextTable

# A longer table shows only this many rows at each end.
_END_ROWS = 30


class Shown:
    """Prints as the command's tables."""

    def _tables(self) -> Sequence[TextTable]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n".join(str(_shortened(table)) for table in self._tables()).rstrip()

    def _repr_html_(self) -> str:
        return "".join(_to_html(_shortened(table)) for table in self._tables())


def _shortened(table: TextTable) -> TextTable:
    rows = table.rows
    if len(rows) <= 2 * _END_ROWS + 1:
        return table
    gap = [f"({len(rows) - 2 * _END_ROWS:,} more)", *[""] * (len(table.header) - 1)]
    return TextTable(table.title, table.header, [*rows[:_END_ROWS], gap, *rows[-_END_ROWS:]], table.name_columns)


def _to_html(table: TextTable) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left"] * table.name_columns + ["right"] * len(cells)
        tagged = (
            f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=False)
        )
        return f"<tr>{''.join(tagged)}</tr>"

    title = f'<caption style="caption-side:top;text-align:left">{html.escape(table.title)}</caption>'
    body = "".join(row("td", cells) for cells in table.rows)
    return f"<table>{title}<thead>{row('th', table.header)}</thead><tbody>{body}</tbody></table>"


@dataclass(frozen=True)
class Report:
    """One self-contained HTML page, with no script. A notebook shows it in a frame."""

    html: str

    def save(self, path: Path) -> None:
        """Write the page to a file."""
        write_text(path, self.html)

    def __repr__(self) -> str:
        return f"<rxva.Report of {len(self.html):,} characters; save(path) writes it>"

    def _repr_html_(self) -> str:
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="width:100%;height:720px;border:0"></iframe>'
