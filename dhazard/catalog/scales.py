"""The names of magnitude scales."""

import unicodedata

UNSTATED = "unstated"


def scale_name(text: str) -> str:
    """One spelling for each scale: mww and mwc are Mw, and Ms7 is Ms. mb and mB stay apart."""
    text = unicodedata.normalize("NFKC", text)
    lower = text.lower()
    if lower in ("", "m", "unknown", UNSTATED):
        return UNSTATED
    if lower == "mb":
        return "mB" if text == "mB" else "mb"
    return next((name for name in ("Mw", "Ms", "ML", "Md") if lower.startswith(name.lower())), text)
