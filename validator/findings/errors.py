"""The reasons hubgate cannot run. None of them is a submission's fault."""


class HubgateError(Exception):
    """hubgate could not do what was asked; the message says why."""


class ConfigError(HubgateError):
    """A file of the hub's own is missing or wrong."""

    def __init__(self, path: str, problem: str, line: int | None = None) -> None:
        super().__init__(path, problem, line)
        self.path = path
        self.problem = problem
        self.line = line

    def __str__(self) -> str:
        place = f"{self.path}, line {self.line}" if self.line else self.path
        return f"{place}: {self.problem}"


class Unsupported(ConfigError):
    """The hub's config is as its owners want it, and hubgate cannot serve it."""
