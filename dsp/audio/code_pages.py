"""Text from programs that do not say how they encode it."""

import codecs
import locale
import re
import unicodedata

_WESTERN = "cp1252"
_LATIN = (_WESTERN, "cp1250", "cp1254", "cp1257", "mac-roman")
_EAST_ASIAN = ("cp932", "gb18030", "big5hkscs", "cp949", "euc_jis_2004")
_OTHER_ALPHABETS = (
    *("cp1251", "cp1253", "cp1255", "cp1256", "cp874"),
    *("koi8-r", "koi8-u", "cp866", "mac-cyrillic"),
)
_HOME_ADVANTAGE = 1.5  # a few words are little to go by
# These take almost any two bytes for a letter, but most of those letters are hardly ever used.
_EVERYDAY_PARTS = {"cp949": "euc_kr", "gb18030": "gb2312"}
_RARE_LETTERS = 0.3
_KATAKANA = re.compile("[ァ-ヶー]{3}")
_KATAKANA_SCORE = 0.05  # chardet overlooks cp932 in words whose every second byte is ASCII
# In the letters of `_kind`: a mark with nothing to sit on, a symbol or capital inside a word, or a
# word in two alphabets.
_MALFORMED = re.compile("(?<![aAbBm])m|[aAbB]s+[aAbB]|bB|[aA][bB]|[bB][aA]|[aA]ea")
_EACH_MALFORMATION = 0.5
_PHRASE_LENGTH = 30  # faults count per phrase, since a long text has a few honest ones
_WORD = re.compile(rb"[A-Za-z\x80-\xff][^\t\r\n,;\0]*")
_ENOUGH_BYTES = 1 << 16


def decode_text(content: bytes) -> str:
    """As UTF-8 if it is that. Code pages agree on numbers, so a wrong guess can only misspell."""
    text = content.decode("utf-8", "replace")
    bad = text.count("\ufffd")
    if not bad or sum(not character.isascii() for character in text) > 4 * bad:
        return text  # perhaps with a stray byte
    return content.decode(_code_page(content), "replace")


def _code_page(content: bytes) -> str:
    import chardet

    own = locale.getencoding()
    own = own if own.startswith("cp") and own != "cp65001" else _WESTERN
    # Times and English headings would drown the few words that tell.
    words = dict.fromkeys(word for word in _WORD.findall(content) if not word.isascii())
    sample = b" ".join(words)[:_ENOUGH_BYTES]
    scores = {own: 0.0}
    if _KATAKANA.search(sample.decode("cp932", "replace")):
        scores["cp932"] = _KATAKANA_SCORE
    candidates = [*_LATIN, *_EAST_ASIAN]
    if re.search(rb"[\x80-\xff]{2}", sample):  # letters that all stand alone are accents
        candidates += _OTHER_ALPHABETS
    for guess in chardet.detect_all(sample, True, include_encodings=candidates, compat_names=False):
        if guess["encoding"]:
            name = codecs.lookup(guess["encoding"]).name
            scores[name] = guess["confidence"] * (_HOME_ADVANTAGE if name == own else 1)
    for name, everyday in _EVERYDAY_PARTS.items():
        if name in scores and sample.decode(name, "replace") != sample.decode(everyday, "replace"):
            scores[name] *= _RARE_LETTERS
    return max(scores, key=lambda name: scores[name] * _well_formed(sample.decode(name, "replace")))


def _well_formed(text: str) -> float:
    """From 0 to 1. In a few words, letter frequencies tell less than what no script allows."""
    kinds = text.translate({ord(character): _kind(character) for character in set(text)})
    faults = len(_MALFORMED.findall(kinds))
    return float(_EACH_MALFORMATION ** (faults / max(1, len(text) / _PHRASE_LENGTH)))


def _kind(character: str) -> str:
    """a, A: Latin; b, B: another alphabet; e: East Asian; m: a mark; s: a symbol."""
    category = unicodedata.category(character)
    if category.startswith("L"):
        letter = "a" if character < "\u0370" else "b" if character < "\u1000" else "e"
        return letter.upper() if character.isupper() else letter
    if category == "Mn":
        return "m"
    return "s" if not character.isascii() and category.startswith(("S", "No")) else " "
