"""When two spellings are one id."""

import unicodedata


def id_key(name: object) -> str:
    """Equal for ids that look alike: macOS stores an accent apart from its letter, and pasting brings spaces."""
    return unicodedata.normalize("NFC", str(name).strip())
