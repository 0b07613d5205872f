"""Tells the encoding of text that may not state one."""

import codecs
import re

# A lone accent, or two within a word. Every Chinese character in common use takes two high bytes.
_WESTERN_RUN = re.compile(rb"(?<![\x80-\xff])[\x80-\xff](?![\x80-\xff])|(?<=[A-Za-z])[\x80-\xff]{2}(?=[a-z])")
_RUN = re.compile(rb"[\x80-\xff]+")


def detect_encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > len(head) // 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    if _decodes(head, "utf-8"):
        return "utf-8-sig"
    is_western = 2 * len(_WESTERN_RUN.findall(head)) > len(_RUN.findall(head))
    return "gb18030" if not is_western and _decodes(head, "gb18030") else "cp1252"


def decoded(content: bytes) -> str:
    # Without the line end, a last accent would pass for the start of a character that was cut off.
    return content.decode(detect_encoding(content + b"\n"), errors="replace")


def _decodes(head: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return False
    return True
