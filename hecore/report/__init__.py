"""The standard analysis of a PSA, as text, a self-contained page or a workbook."""

from hecore.report._report import Report, analyse
from hecore.report._section import Section

__all__ = ["Report", "Section", "analyse"]
