"""The rules, one family to a file. They use no network, disk or clock."""
