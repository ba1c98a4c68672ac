"""Findings, the report, and their renderings."""
