"""HTML's tags. All text and every attribute is escaped here, and nowhere else."""

import html

_INLINE_TAGS = {"a", "span", "code", "em", "strong", "sup", "sub", "u", "del"}


def tag(name: str, pairs: dict[str, str] | None = None, text: str | None = None) -> str:
    """An opening tag, or a whole element if it has `text`. Empty attributes are left out."""
    given = {key: value for key, value in (pairs or {}).items() if value or key == "alt"}
    quoted = "".join(f' {key}="{escaped(value)}"' for key, value in given.items())
    return f"<{name}{quoted}>" + ("" if text is None else f"{escaped(text)}</{name}>")


def element(name: str, pairs: dict[str, str], inner: str) -> str:
    """A whole element around `inner`, which is already HTML and is not escaped."""
    return f"{tag(name, pairs)}{inner}</{name}>" + "\n" * (name not in _INLINE_TAGS)


def traced(origin: str) -> dict[str, str]:
    """The attributes of a computed number, given its position in the document's origins."""
    return {"class": "value", "tabindex": "0", "data-origin": origin}


def escaped(text: str) -> str:
    return html.escape(text, quote=False).replace('"', "&quot;")
