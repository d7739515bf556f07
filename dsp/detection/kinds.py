"""The detector's answers for each frame: what they are called, and in which order they come."""

# The names that a finding can get, each with the keywords that it stands for. Finer kinds cannot be
# told apart under music.
KINDS = {
    "cough": ("cough", "throat-clearing"),
    "sneeze": ("sneeze",),
    "laughter": ("laughter",),
    "baby": ("baby-cry",),
    "dog": ("dog-bark",),
    "bird": ("birds",),
    "door": ("door-slam", "drawer"),
    "knock": ("knock", "mic-bump"),
    "footsteps": ("footsteps",),
    "dropped object": ("object-drop", "bottle-can"),
    "clink": ("glass-clink", "glass-break", "coins", "keys"),
    "creak": ("chair-creak", "door-creak", "squeak", "scrape"),
    "rustle": ("page-turn", "paper-rustle", "wrapper-rustle", "cloth-velcro"),
    "click": ("click", "camera", "typing"),
    "clap": ("clapping",),
    "phone": ("phone",),
    "alarm": ("alarm-beep", "siren", "car-horn", "bell"),
    "tone": (),  # Feedback, whistles and beeps.
    "voices": (),  # People who talk during the performance.
    "breath": ("breath",),
}
NAMES = tuple(KINDS)
KIND_OF = {word: number for number, words in enumerate(KINDS.values()) for word in words}
# These may be part of the performance, so they are not repaired unheard unless they are asked for.
PERFORMED = tuple(NAMES.index(name) for name in ("clap", "voices", "breath", "tone"))

SECTIONS = ("quiet", "music", "applause", "talk")
QUIET, MUSIC, APPLAUSE, TALK = range(len(SECTIONS))

# A breath has log odds of its own, because in music it belongs to the performance.
NOISE, BREATH = 0, 1
SECTION_SCORES = slice(2, 2 + len(SECTIONS))
NAME_SCORES = slice(SECTION_SCORES.stop, SECTION_SCORES.stop + len(NAMES))
MASK_BANDS = 64  # The detector also says how much of each of so many bands is noise.
