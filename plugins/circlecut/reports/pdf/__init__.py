"""patterns.pdf: the pages that go to the shear."""

from circlecut.reports.pdf.pages import write_pdf

__all__ = ["write_pdf"]
