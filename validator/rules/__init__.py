"""The rules, with a folder for each kind of submission. They use no network, disk or clock."""
