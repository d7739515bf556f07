"""`stillroom keywords`."""

import argparse

from dsp.keywords.store import (
    damaged_keywords,
    delete_keyword,
    list_keywords,
    load_keyword,
    rename_keyword,
)
from stillroom.console import say

HELP = "list, rename or delete keywords"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--rename", nargs=2, metavar=("OLD", "NEW"), help="rename one of yours")
    action.add_argument("--delete", metavar="KEYWORD", help="delete one of yours")
    action.add_argument("--credits", metavar="KEYWORD", help="show whose clips it was learned from")


def run(options: argparse.Namespace) -> None:
    if options.rename:
        rename_keyword(*options.rename)
        say("Renamed {!r} to {!r}.".format(*options.rename))
    elif options.delete is not None:
        delete_keyword(options.delete)
        say(f"Deleted {options.delete!r}.")
    elif options.credits is not None:
        print("\n".join(load_keyword(options.credits).credits) or "Taught from your own sounds.")
    else:
        for keyword in list_keywords():
            print(f"{keyword.name}\t{keyword.origin}")
        for problem in damaged_keywords():
            say(f"Warning: {problem}")
