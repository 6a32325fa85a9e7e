"""Reading a PDF's pages as pictures, with their texts."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from qapcore.base import limits
from qapcore.errors import InputError
from qapcore.tracing.dark_lines import Page, Word
from qapcore.tracing.pictures import LONGEST_TRACED_SIDE

MAX_TEXTS_PER_PAGE = 3000
# PDFium may not be called from two threads at once, even for different files.
_pdfium_lock = threading.Lock()


def count_pages(name: str, data: bytes) -> int:
    """Return the number of pages in a PDF. Raises InputError if the PDF cannot be used."""
    with _open_document(name, data) as document:
        return len(document)


def read_page(name: str, data: bytes, number: int) -> Page:
    """Render a PDF's page, counted from 1, as a picture with its texts.

    No script in the PDF is run, and no link is followed. Raises InputError if it cannot be used.
    """
    with _open_document(name, data) as document:
        page = document[number - 1]
        scale = LONGEST_TRACED_SIDE / max(*page.get_size(), 1)
        with closing(page.render(scale=scale, may_draw_forms=False)) as bitmap:
            words = _words_on(page, bitmap)
            image = bitmap.to_pil().convert("RGB")
        title = f"{name}, page {number}" if len(document) > 1 else name
        return Page(title, image, words)


def _words_on(page: Any, bitmap: Any) -> list[Word]:
    """Return the texts of PDFium's page, with their places in the pixels of its rendering."""
    texts = page.get_textpage()
    converter = bitmap.get_posconv(page)
    words = []
    for index in range(min(texts.count_rects(), MAX_TEXTS_PER_PAGE)):
        left, bottom, right, top = texts.get_rect(index)
        x0, y0 = converter.to_bitmap(left, bottom)
        x1, y1 = converter.to_bitmap(right, top)
        # A text may be turned, so its height is the shorter side of its box.
        height = min(abs(x1 - x0), abs(y1 - y0))
        text = texts.get_text_bounded(left, bottom, right, top)
        words.append(Word(text, (x0 + x1) / 2, (y0 + y1) / 2, height))
    return words


@contextmanager
def _open_document(name: str, data: bytes) -> Iterator[Any]:
    """Open a PDF with PDFium, and hold the lock until it is closed.

    Raises InputError if the PDF is too large, is protected by a password, or proves to be damaged.
    """
    import pypdfium2

    if len(data) > limits.PDF_MB * limits.MB:
        raise InputError(
            f"{name}: the PDF is {len(data) / limits.MB:,.1f} MB; the limit is {limits.PDF_MB} MB."
        )
    try:
        with _pdfium_lock, closing(pypdfium2.PdfDocument(data)) as document:
            if len(document) > limits.PDF_PAGES:
                raise InputError(
                    f"{name}: it has {len(document):,} pages; the limit is {limits.PDF_PAGES}. "
                    "Save the page with the plan by itself."
                )
            yield document
    except pypdfium2.PdfiumError as error:
        if error.err_code == pypdfium2.raw.FPDF_ERR_PASSWORD:
            raise InputError(
                f"{name}: the PDF is protected by a password. Save a copy without one."
            ) from None
        raise InputError(f"{name}: the PDF is damaged or cut short. Save it again.") from None
