"""A column's distinct labels are bounded, however many pieces the file is read in."""

from support import classic
from support.reviewing import csv_text, only

from validator.tables import records


def test_the_bound_holds_across_pieces(monkeypatch):
    monkeypatch.setattr(records, "_PIECE", 2**15)
    rows = [classic.rows()[4] | {"location": f"place {n}"} for n in range(12_000)]
    finding = only(classic.submit(csv_text(rows + classic.rows())), "unknown-value")
    assert finding.count == len(rows)
    assert "and 2,00" in finding.title
