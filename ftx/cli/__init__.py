"""The command line. These names are public, for plugins that add a command."""

from ftx.cli.arguments import (
    NUMBERS,
    json_flag,
    model_arguments,
    option_flag,
    set_flag,
    time_flag,
    top_flag,
)
from ftx.cli.output import print_json, progress, warn

__all__ = [
    "NUMBERS",
    "json_flag",
    "model_arguments",
    "option_flag",
    "print_json",
    "progress",
    "set_flag",
    "time_flag",
    "top_flag",
    "warn",
]
