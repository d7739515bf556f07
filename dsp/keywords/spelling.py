"""Decides when two spellings name the same noise."""

import unicodedata

# Other words for the built-in keywords.
SYNONYMS = {
    "baby-cry": ("baby", "cry", "crying baby", "infant"),
    "dog-bark": ("dog", "bark", "barking dog"),
    "door-slam": ("door", "slam", "slamming door"),
    "knock": ("door knock",),
    "laughter": ("laugh",),
    "object-drop": ("drop", "object", "dropped object", "keys", "keys drop"),
    "page-turn": ("page", "paper", "turning pages"),
    "phone": ("telephone", "ringtone", "ring tone", "phone ring", "mobile", "cellphone"),
    "throat-clearing": ("throat", "clear throat", "ahem"),
    "typing": ("keyboard",),
}


def folded(name: str) -> str:
    """`name` without differences of case, Unicode form, spaces, hyphens and underscores."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return " ".join(text.replace("-", " ").replace("_", " ").split())


def stemmed(name: str) -> str:
    """`folded`, and without English endings: "Doors slamming" and "doorslam" agree."""
    return "".join(_stem(word) for word in folded(name).split())


def _stem(word: str) -> str:
    for ending, instead in (("ies", "y"), ("ied", "y"), ("ing", ""), ("ed", ""), ("s", "")):
        stem = word.removesuffix(ending) + instead
        if word.endswith(ending) and len(stem) >= 3:
            word = stem
            break
    if len(word) > 3:
        word = word.removesuffix("e")
    return word[:-1] if len(word) > 3 and word[-1] == word[-2] and word[-1].isalpha() else word
