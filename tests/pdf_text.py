"""Text taken back out of a PDF, by a reader that shares no code with the writer."""

import unicodedata

import pypdfium2


def pages_of(pdf):
    """Each page's text with single spaces, and mathematical letters as plain ones."""
    with pypdfium2.PdfDocument(pdf) as document:
        texts = [page.get_textpage().get_text_range() for page in document]
    return [" ".join(unicodedata.normalize("NFKC", text).split()) for text in texts]


def text_of(pdf):
    return " ".join(pages_of(pdf))


def overhang_mm(pdf):
    """How far the furthest character reaches into the margins at the sides."""
    worst = 0.0
    with pypdfium2.PdfDocument(pdf) as document:
        for page in document:
            text, margin = page.get_textpage(), 18 / 25.4 * 72
            for k in range(text.count_rects()):
                left, _, right, _ = text.get_rect(k)
                worst = max(worst, margin - left, right - page.get_width() + margin)
    return worst / 72 * 25.4
