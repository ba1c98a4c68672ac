"""From bytes to a Table, with what was odd about the file, and back."""
