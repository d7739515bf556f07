"""Decides when two spellings name the same noise."""

import unicodedata

# Other words for the built-in keywords.
SYNONYMS = {
    "alarm-beep": ("alarm", "beep", "doorbell", "watch alarm"),
    "baby-cry": ("baby", "cry", "crying baby", "infant"),
    "bottle-can": ("bottle", "can"),
    "breath": ("breathing", "inhale", "gasp", "sniff"),
    "camera": ("shutter",),
    "car-horn": ("horn", "car"),
    "chair-creak": ("chair", "creak", "creaking chair", "seat", "stool"),
    "clapping": ("applause",),
    "cloth-velcro": ("cloth", "clothes", "velcro", "zip"),
    "dog-bark": ("dog", "bark", "barking dog"),
    "door-slam": ("door", "slam", "slamming door"),
    "door-creak": ("creaking door", "hinge"),
    "footsteps": ("steps", "walking"),
    "glass-break": ("breaking glass",),
    "glass-clink": ("glass", "clink", "cutlery"),
    "knock": ("door knock",),
    "laughter": ("laugh",),
    "mic-bump": ("bump", "microphone bump", "handling noise", "thump"),
    "object-drop": ("drop", "object", "dropped object", "keys drop"),
    "page-turn": ("page", "paper", "turning pages"),
    "paper-rustle": ("rustle", "rustling paper", "programme"),
    "phone": ("telephone", "ringtone", "ring tone", "phone ring", "mobile", "cellphone"),
    "throat-clearing": ("throat", "clear throat", "ahem"),
    "typing": ("keyboard",),
    "wrapper-rustle": ("wrapper", "sweet wrapper", "candy wrapper", "plastic bag"),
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
