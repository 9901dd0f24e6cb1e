"""Text for a stream that lacks some of its characters, as a redirected one does on Windows."""

# Our own signs. Any other character, as in a name, is escaped, which keeps two names apart.
_STAND_INS = {
    "─": "-",
    "−": "-",
    "–": "-",
    "≤": "<=",
    "≥": ">=",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "…": "...",
    "→": "->",
    "∞": "inf",
    "²": "^2",
    "³": "^3",
    "†": "+",
    "‡": "++",
    "§": "#",
}


def fitted(text: str, encoding: str) -> str:
    """As it will be shown, so measure its width only after this."""
    if text.isascii():
        return text
    lacking = {
        ord(sign): plain
        for sign, plain in _STAND_INS.items()
        if not sign.encode(encoding, "ignore")
    }
    return text.translate(lacking).encode(encoding, "backslashreplace").decode(encoding)
