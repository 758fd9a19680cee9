"""Frames and lines exported as text or as a workbook."""
