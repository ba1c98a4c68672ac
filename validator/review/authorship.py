"""Whether a pull request's author is one of a model's own people."""

import re

from validator.findings.finding import Unreadable
from validator.findings.wording import code
from validator.review.context import Context

_DESIGNATED = "designated_github_users"


class _UnreadableList(Exception):
    """The metadata may name designated users, and cannot be read."""


def why_a_stranger(context: Context, model: str, is_decisive: bool) -> str:
    """Completes "because …". Empty for one of the model's own people, or if it was not asked."""
    hub, author = context.hub, context.circumstances.author
    login, who = (author or "").lower(), code(author) if author else "its author"
    if hub.anyone_may_submit or login in map(str.lower, hub.submitters.get(model, ())):
        return ""
    lists = ["`submitters`"] if hub.submitters else []
    if author is not None:
        if not is_decisive:
            return ""
        try:
            designated = _designated_users(context, model)
        except _UnreadableList:
            return f"{code(_DESIGNATED)} cannot be read in the metadata of {code(model)}"
        if designated and login in designated:
            return ""
        lists += [] if designated is None else [code(_DESIGNATED)]
    if lists:
        return f"{who} is not listed under {' or '.join(lists)} for {code(model)}"
    if author is None:
        return ""
    is_trusted = context.circumstances.is_trusted_with(_paths(context, model)) if author else None
    if is_trusted is None:
        return f"hubgate could not find out whether {who} is one of the people of {code(model)}"
    if not is_trusted:
        return f"{who} has authored no merged commit of {code(model)} and has no write access"
    return ""


def _designated_users(context: Context, model: str) -> set[str] | None:
    """As on the base branch, in lower case; `None` if there is no such list."""
    from validator.rules.metadata.syntax import decode, parse

    base, limits = context.base, context.hub.limits
    path = next(filter(base.is_file, context.hub.layout.metadata_paths(model)), None)
    if path is None:
        return None
    if base.size(path) > limits.metadata_bytes:
        raise _UnreadableList
    try:
        text = decode(base.read(path))[0]
        # Old metadata is often not quite YAML, which matters here only if it has the list.
        if _DESIGNATED not in text:
            return None
        parsed = parse(text, limits)
    except Unreadable:
        raise _UnreadableList from None
    if parsed.findings or not parsed.document or not isinstance(parsed.document.data, dict):
        raise _UnreadableList
    listed = parsed.document.data.get(_DESIGNATED)
    if listed is None:
        return None
    names = re.split(r"[,\s]+", listed) if isinstance(listed, str) else listed
    if not isinstance(names, list) or not all(type(name) in (str, int) for name in names):
        raise _UnreadableList
    return {str(name).strip().removeprefix("@").lower() for name in names} - {""}


def _paths(context: Context, model: str) -> list[str]:
    layout = context.hub.layout
    apart = layout.metadata_paths(model) if layout.metadata_folder else ()
    return [path for path in (*layout.model_folders(model), *apart) if context.base.entry(path)]
