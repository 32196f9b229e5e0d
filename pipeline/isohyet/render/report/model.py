"""What a report holds, whatever it is shown on."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from isohyet.render.report.text import Text

if TYPE_CHECKING:  # a query has no chart, and must not wait for the plotting library to load
    from matplotlib.axes import Axes

    from isohyet.render.report.chart import Chart


@dataclass(frozen=True)
class ReportTable:
    """A header and rows of as many cells. A table with no rows is not shown.

    On a page, ``text_columns`` are aligned left, ``marks`` are the rows' CSS classes, and a
    ``folded`` table shows only its caption until the reader opens it.
    """

    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    caption: Text = ""
    text_columns: Collection[int] = (0,)
    marks: Sequence[str] = ()
    folded: bool = False


@dataclass(frozen=True)
class ReportFold:
    """Blocks that a page hides under a caption until the reader opens it."""

    caption: Text
    blocks: Sequence["ReportBlock"]


# A paragraph, a table, a row of charts or a fold. A terminal leaves out the last two.
ReportBlock = Text | ReportTable | list["Chart"] | ReportFold


@dataclass(frozen=True)
class ReportSection:
    """Blocks under a title, which may be empty. ``name`` is the section's anchor on a page.

    On paper, ``tone`` tints the section or sets it in small print, and ``picture`` draws beside it.
    A section that is ``overleaf`` is kept off the first page.
    """

    title: Text
    blocks: Sequence[ReportBlock]
    name: str = ""
    tone: Literal["", "note", "good", "doubt", "bad"] = ""
    overleaf: bool = False
    picture: "Callable[[Axes], None] | None" = None


@dataclass(frozen=True)
class Report:
    """``simulated`` stamps every page of a report that rests on simulated records.

    On paper, ``issuer`` stands over the title, ``footer`` under each page, and each of
    ``signatures`` under a line at the end.
    """

    title: Text
    sections: Sequence[ReportSection]
    warnings: Sequence[Text] = ()
    simulated: bool = False
    style: str = ""  # CSS, for a page that places its sections in a way of its own
    issuer: Text = ""
    footer: Text = ""
    signatures: Sequence[Text] = ()
