"""A PDF's pages as pictures, with their texts."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.tracing.dark_lines import Page, Word
from qapcore.tracing.pictures import FINEST_SIDE

MOST_TEXTS = 3000
# PDFium may not be called from two threads at once, even for different files.
_turn = threading.Lock()


@contextmanager
def _opened(name: str, data: bytes) -> Iterator[Any]:
    import pypdfium2

    if len(data) > limits.PDF_MB * limits.MB:
        raise InputError(
            f"{name}: the PDF is {len(data) / limits.MB:,.1f} MB; the limit is {limits.PDF_MB} MB."
        )
    try:
        with _turn, closing(pypdfium2.PdfDocument(data)) as document:
            if len(document) > limits.PDF_PAGES:
                advice = "Save the page with the plan by itself."
                raise InputError(
                    f"{name}: it has {len(document):,} pages; the limit is {limits.PDF_PAGES}. {advice}"
                )
            yield document
    except pypdfium2.PdfiumError as error:
        if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD:
            raise InputError(
                f"{name}: the PDF is protected by a password. Save a copy without one."
            ) from None
        raise InputError(f"{name}: the PDF is damaged or cut short. Save it again.") from None


def count_pages(name: str, data: bytes) -> int:
    with _opened(name, data) as document:
        return len(document)


def read_page(name: str, data: bytes, number: int) -> Page:
    """Counted from 1. No script in it is run, and no link is followed."""
    with _opened(name, data) as document:
        page, words = document[number - 1], []
        with closing(
            page.render(scale=FINEST_SIDE / max(*page.get_size(), 1), may_draw_forms=False)
        ) as bitmap:
            texts, placing = page.get_textpage(), bitmap.get_posconv(page)
            for box in map(texts.get_rect, range(min(texts.count_rects(), MOST_TEXTS))):
                (x0, y0), (x1, y1) = placing.to_bitmap(*box[:2]), placing.to_bitmap(*box[2:])
                height = min(abs(x1 - x0), abs(y1 - y0))
                words.append(
                    Word(texts.get_text_bounded(*box), (x0 + x1) / 2, (y0 + y1) / 2, height)
                )
            image = bitmap.to_pil().convert("RGB")
        return Page(f"{name}, page {number}" if len(document) > 1 else name, image, words)
