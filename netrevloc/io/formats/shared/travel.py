"""What the readers of edges share: the columns that restrict travel."""

from netrevloc._util.arrays import Ints
from netrevloc._util.phrases import quote
from netrevloc.errors import NetrevlocError
from netrevloc.io.loaded import BACKWARD, BOTH, FORWARD
from netrevloc.io.tables.table import YES_OR_NO, Table, is_blank

_ONE_WAY = {
    **YES_OR_NO,
    **dict.fromkeys(("-1", "reverse", "tf"), BACKWARD),
    **dict.fromkeys(("both", "reversible", "alternating"), BOTH),
    "ft": FORWARD,
}
_FROM_TO_BOTH = {"f": FORWARD, "t": BACKWARD, "b": BOTH}


def ways_in(table: Table, column: str, blank: int, *, drawn: bool = False) -> Ints:
    """Which way each row may be travelled. `drawn` says that the rows are lines on a map."""
    words = {str(cell).strip().lower() for cell in table.columns[column] if not is_blank(cell)}
    if "b" in words:
        return table.codes(column, _FROM_TO_BOTH, blank)
    if drawn and words and words <= {"f", "t"}:
        raise NetrevlocError(
            f"{table.source}: {quote(column)} holds only F and T, which may mean false and true, "
            "or from and to. Write yes, no or -1 instead."
        )
    return table.codes(column, _ONE_WAY, blank)
