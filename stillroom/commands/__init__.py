"""One module for each command. It has `HELP`, `add_arguments(parser)` and `run(options)`."""

COMMANDS = (
    "repair",
    "export",
    "detect",
    "sections",
    "batch",
    "report",
    "align",
    "takes",
    "onsets",
    "similar",
    "separate",
    "morph",
    "train",
    "keywords",
    "demo",
    "doctor",
)
