"""Read a text file, however it was encoded."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from scenarios.errors import InputError, show, suggest, warn

BLOCK_BYTES = 2**22

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Of two code pages that fit equally well, the earlier is the likelier.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1253", "cp1254", "cp1257"),
    *("cp1255", "cp1256", "cp874", "mac_roman", "cp850"),
)
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\x00-\x7f]{4}|[^\W\d][¡-©«¬®-±³¶¸¹»-¿ƒ†‡ˆ‰‹›˜™‚„Ÿ][a-z]|[a-z][À-ÞŠŽŒ][a-z]|�")


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, with every line ending as a newline. Messages start with the path."""
    blocks = read_blocks(path, most_bytes)
    encoding, guessed = detect_encoding(path, blocks)
    text = "".join(decode(blocks, encoding))
    # A wrong guess does no harm in a comment.
    if guessed and (found := re.search(r"^(?![ \t]*#).*?(?<!\S)([!-~]*[^\x00-\x7f]\S*)", text, re.MULTILINE)):
        warn_of_guess(path, encoding, found[1])
    return text


def warn_of_guess(path: Path, encoding: str, sample: str) -> None:
    """Warn that the encoding was guessed, with a sample of the text that it gave."""
    warn(f"{path}: is not plain UTF-8. Read as {encoding}, it has {show(sample)}. If that is wrong, save it as UTF-8.")


def read_blocks(path: Path, most_bytes: int) -> list[bytes]:
    """The bytes of a file or a pipe, in pieces that a reader can let go of one by one."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: is a folder. Name a file in it.")
        if path.stat().st_size > most_bytes:
            raise too_large(path, most_bytes)
        with path.open("rb") as stream:
            return read_stream(path, stream, most_bytes)
    except FileNotFoundError:
        nearby = sorted(os.listdir(path.parent)) if os.access(path.parent, os.R_OK) else []
        hint = suggest(path.name, nearby[:2000])
        raise InputError(f"{path}: no such file. {hint if hint.startswith('Did') else 'Check the path.'}") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}). Check the path.") from None


def read_stream(path: Path, stream: IO[bytes] | io.BufferedIOBase, most_bytes: int) -> list[bytes]:
    """The bytes of an open stream, in pieces. Refuses more than `most_bytes`."""
    blocks, size = [], 0
    while block := stream.read(BLOCK_BYTES):
        size += len(block)
        if size > most_bytes:
            raise too_large(path, most_bytes)
        blocks.append(block)
    return blocks


def too_large(path: Path, most_bytes: int) -> InputError:
    """The error for a file past its limit of size."""
    limit = f"{most_bytes / 2**20:g} MB" if most_bytes >= 2**20 else f"{most_bytes} bytes"
    return InputError(f"{path}: holds more than the limit of {limit}. Keep only the part that you need.")


def detect_encoding(path: Path, blocks: list[bytes]) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    head = blocks[0][:4096] if blocks else b""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding, False
    if head.count(0) > len(head) / 8:
        zeros = tuple(head[n::4].count(0) > len(head[n::4]) / 3 for n in range(4))
        wide = {
            (0, 1, 1, 1): "utf-32-le",
            (1, 1, 1, 0): "utf-32-be",
            (0, 1, 0, 1): "utf-16-le",
            (1, 0, 1, 0): "utf-16-be",
        }
        if zeros in wide:
            return wide[zeros], False
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head.rstrip(b"\0"))) > 2 + len(head) / 50 or head.startswith(b"%PDF"):
        raise InputError(f"{path}: is not a text file. Save or export it as plain text in UTF-8.")
    decoder = codecs.getincrementaldecoder("utf-8")()
    for block in blocks:
        try:
            decoder.decode(block, final=block is blocks[-1])
        except UnicodeDecodeError:
            return _code_page(block), True
    return "utf-8", False


def _code_page(block: bytes) -> str:
    sample = b"\n".join(list(dict.fromkeys(line[:2000] for line in block.splitlines() if not line.isascii()))[:200])
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f�]", as_utf8)) > 2 * as_utf8.count("�"):
        return "utf-8"
    # Statistics go astray on a table whose only clue is one € or °, so the commonest code page gets first refusal.
    if not _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(re.findall(rb"[@-\xff]{2,}", sample)))
    fits = [
        (match.chaos - match.coherence / 4, _CODE_PAGES.index(name), name)
        for match in from_bytes(words, cp_isolation=list(_CODE_PAGES), threshold=0.5)
        for name in match.could_be_from_charset
        if name in _CODE_PAGES
    ]
    return min(fits)[2] if fits else "cp1252"


def decode(blocks: list[bytes], encoding: str) -> Iterator[str]:
    """The text in pieces, with every line ending as a newline. Empties `blocks` as it goes."""
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), translate=True)
    while blocks:
        block = blocks.pop(0)
        # Files joined end to end have a byte-order mark at each seam, and DOS ends a file with Ctrl-Z.
        text = decoder.decode(block, final=not blocks).replace("\ufeff", "")
        yield text if blocks else text.rstrip("\x1a\0")
