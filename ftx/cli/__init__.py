"""The command line. These names are public, for plugins that add a command."""

from ftx.cli.arguments import (
    NUMBERS,
    executor_flags,
    json_flag,
    measure_flag,
    model_arguments,
    option_flag,
    refuse_input,
    set_flag,
    time_flag,
    top_flag,
)
from ftx.cli.output import print_json, progress, show, shown_warnings, warn

__all__ = [
    "NUMBERS",
    "executor_flags",
    "json_flag",
    "measure_flag",
    "model_arguments",
    "option_flag",
    "print_json",
    "progress",
    "refuse_input",
    "set_flag",
    "show",
    "shown_warnings",
    "time_flag",
    "top_flag",
    "warn",
]
