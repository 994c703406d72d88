"""The likeliest Windows code page of text that is not Unicode.

A survey file is digits with a few names among them, which is too little for a general detector.
So only the words with bytes beyond ASCII are weighed, against the letters that languages use.
"""

import re
import unicodedata

_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_RARE_HANGUL = re.compile(
    "[\\u1101\\u1104\\u1108\\u110a\\u110d\\u1164\\u116b\\u1170\\u11a9\\u11aa\\u11ac-\\u11ae"
    "\\u11b0-\\u11b6\\u11b9-\\u11bb\\u11bd-\\u11c2]"
)
_SIGN_IN_ANY_PAGE = rb"(?i)\xb5(?=gal)|(?<=[\d(\[])[\xb0\xa0](?![\x80-\xff])"
_SIGNS = "°µ²³±´’‘“”–—…×·\xa0"
_LATIN_ALPHABETS = (
    ("cp1252", "àâæçéèêëîïôœùûüÿäöß"),
    ("cp1252", "áàâãçéèêíìñóòôõúùüºª"),
    ("cp1252", "åäæöøé"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áäčďéěíĺľňóôŕřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "čćđšž"),
    ("cp1250", "ăâîşţ"),
    ("cp1252", "áðéíóúýþæö"),
    ("cp1254", "çğıi̇öşü"),
    ("cp1257", "āąčēęėģīįķļņšūųž"),
)
_COMMON_CHARACTERS = (
    # The double-byte ranges of each page that everyday text stays within.
    ("cp949", rb"[\xb0-\xc8][\xa1-\xfe]|[\xa1-\xa3][\xa1-\xfe]"),
    ("gbk", rb"[\xb0-\xd7][\xa1-\xfe]|[\xa1-\xa3][\xa1-\xfe]"),
    ("cp932", rb"[\x81-\x83\x88-\x9f][\x40-\xfc]"),
)


def guess_code_page(data: bytes) -> str:
    first = _HIGH_BYTE.search(data)
    start = max(0, first.start() - 50) if first else 0
    sample = re.sub(_SIGN_IN_ANY_PAGE, b" ", data[start : start + 200_000])
    words = [word for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()][:300]
    high = len(_HIGH_BYTE.findall(b"".join(words)))
    among_ascii = all(re.search(rb"[\x80-\xff][a-z]|[a-z][\x80-\xff]", word) for word in words)
    if high <= len(words) or high <= (0.8 if among_ascii else 0.6) * sum(map(len, words)):
        page, letters = max(_LATIN_ALPHABETS, key=lambda each: _fitting(words, *each))
        if _fitting(words, page, letters) >= 0.6 * high:
            return page
    if sum(len(word) for word in words if _is_cyrillic(word)) >= 0.8 * sum(map(len, words)):
        return "cp1251"
    runs = b"\n".join(re.findall(rb"[\x80-\xff][^\s,;]*", sample))
    for page, character in _COMMON_CHARACTERS:
        if re.sub(character, b"", runs).isascii() and (page != "cp949" or _is_korean(runs)):
            return page
    return _detect(b" ".join(words))


def _fitting(words: list[bytes], page: str, letters: str) -> int:
    text = b"".join(words).decode(page, "replace")
    return sum(not each.isascii() and each.lower() in letters + _SIGNS for each in text)


def _is_cyrillic(word: bytes) -> bool:
    text = word.decode("cp1251", "replace")
    return bool(re.fullmatch("[А-ЯЁІЇЄ]*[а-яёіїє]*|мГал|мкГал|[№°]", text))


def _is_korean(text: bytes) -> bool:
    """Chinese in the same byte range spells syllables with letters that Korean seldom uses."""
    letters = unicodedata.normalize("NFD", text.decode("cp949", "replace"))
    return len(_RARE_HANGUL.findall(letters)) <= len(text) / 20


def _detect(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "gbk", "cp932", "cp950"]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
