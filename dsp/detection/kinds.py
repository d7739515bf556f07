"""The names that a finding can get, in the order of the network's answers."""

# Each with the built-in keywords that it stands for. Finer kinds cannot be told apart under music.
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
    "applause": ("clapping",),
    "phone": ("phone",),
    "alarm": ("alarm-beep", "siren", "car-horn", "bell"),
    "tone": (),  # feedback, whistles and beeps
}
NAMES = tuple(KINDS)
KIND_OF = {word: number for number, words in enumerate(KINDS.values()) for word in words}
