"""A short account for people, laid out for a terminal or a notebook."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

from netrevloc._util.phrases import amount, printable, shorten
from netrevloc.errors import with_keywords

ROWS_SHOWN = 10
SCREEN_LINES = 24
_NAMES = ("client", "site", "facility", "source", "street", "from", "to")


@dataclass(frozen=True)
class Summary:
    title: str
    facts: Sequence[tuple[str, str]]
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    footer: str = ""
    advice: str = ""
    """It may name an option."""

    def text(self, spell: Callable[[str], str] = with_keywords) -> str:
        from rich.cells import cell_len

        def pad(cell: str, width: int, right: bool) -> str:
            fill = " " * (width - cell_len(cell))
            return fill + cell if right else cell + fill

        label_width = max((len(label) for label, _ in self.facts), default=0)
        facts = [f"  {label:{label_width}}  {printable(text)}" for label, text in self.facts]
        padded = []
        for cells, numeric in self._cells():
            width = max(map(cell_len, cells))
            padded.append([pad(cell, width, numeric) for cell in cells])
        table = [("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True)]
        blocks = [[printable(self.title)], facts, table + [f"  {self.footer}"] * bool(self.footer)]
        blocks.append([spell(self.advice)] if self.advice else [])
        return "\n\n".join("\n".join(block) for block in blocks if block)

    def html(self) -> str:
        def cell(tag: str, text: str, right: bool = False) -> str:
            return (
                f'<{tag} style="text-align:{"right" if right else "left"}">{_inert(text)}</{tag}>'
            )

        facts = "".join(
            f"<tr>{cell('th', name)}{cell('td', text)}</tr>" for name, text in self.facts
        )
        columns = [
            [cell("td" if row else "th", text, numeric) for row, text in enumerate(cells)]
            for cells, numeric in self._cells()
        ]
        rows = [f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True)]
        table = f"<table><thead>{rows[0]}</thead>{''.join(rows[1:])}</table>" if rows else ""
        footer = "".join(
            f"<p>{_inert(text)}</p>" for text in (self.footer, with_keywords(self.advice)) if text
        )
        # These classes stop Jupyter from typesetting what stands between two dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_inert(self.title)}</b></p>'
            f"<table>{facts}</table>{table}{footer}</div>"
        )

    def _cells(self) -> list[tuple[list[str], bool]]:
        """Each column as text under its heading, and whether it holds numbers."""
        return [
            (
                [name.replace("_", " "), *map(_shown, cells)],
                re.split(r"\W", name)[0] not in _NAMES,
            )
            for name, cells in self.columns.items()
            if len(cells)
        ]


def more_rows(total: int, shown: int = ROWS_SHOWN) -> str:
    return f"... and {total - shown:,} more" if total > shown else ""


def rows_that_fit(facts: Sequence[object]) -> int:
    """Beside them stand a title, a heading, a footer and two empty lines."""
    return max(3, min(ROWS_SHOWN, SCREEN_LINES - 5 - len(facts)))


def _shown(cell: object) -> str:
    if isinstance(cell, tuple) and all(isinstance(part, float) for part in cell):
        return ", ".join(f"{part:.8g}" for part in cell)
    return "" if cell is None else amount(cell) if isinstance(cell, float) else shorten(cell, 40)


def _inert(text: str) -> str:
    return escape(printable(text))
