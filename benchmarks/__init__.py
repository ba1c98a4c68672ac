"""Whole-process benchmarks against pandas."""
