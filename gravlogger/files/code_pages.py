"""The likeliest Windows code page of text that is not Unicode.

A survey file is digits with a few names among them, which is too little for a general detector.
So only the words with bytes beyond ASCII are weighed, against the letters that languages use.
"""

import re

_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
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
    sample = data[start : start + 200_000]
    words = [word for word in dict.fromkeys(_WORD.findall(sample)) if not word.isascii()][:300]
    high = len(_HIGH_BYTE.findall(b"".join(words)))
    if high <= len(words) or high <= 0.6 * sum(map(len, words)):
        page, letters = max(_LATIN_ALPHABETS, key=lambda each: _fitting(words, *each))
        if _fitting(words, page, letters) >= 0.6 * high:
            return page
    if sum(len(word) for word in words if _is_cyrillic(word)) >= 0.8 * sum(map(len, words)):
        return "cp1251"
    for page, character in _COMMON_CHARACTERS:
        if re.sub(
            character, b"", b"\n".join(re.findall(rb"[\x80-\xff][^\s,;]*", sample))
        ).isascii():
            return page
    return _detect(b" ".join(words))


def _fitting(words: list[bytes], page: str, letters: str) -> int:
    text = b"".join(words).decode(page, "replace")
    return sum(not each.isascii() and each.lower() in letters + _SIGNS for each in text)


def _is_cyrillic(word: bytes) -> bool:
    text = word.decode("cp1251", "replace")
    return bool(re.fullmatch("[А-ЯЁІЇЄ]*[а-яёіїє]*|мГал|мкГал|[№°]", text))


def _detect(sample: bytes) -> str:
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "gbk", "cp932", "cp950"]
    best = from_bytes(sample, cp_isolation=pages).best()
    return best.encoding if best else "cp1252"
