"""The arguments of each `ulr-portal` command, and the changes to them that would break a script."""

from argparse import ArgumentParser
from contextlib import suppress
from importlib import import_module
from unittest import mock

from django.core.management import BaseCommand, get_commands, load_command_class

from tests.releases.python_names import PACKAGES
from ulr_portal.cli import DJANGO_NAMES, FILE_COMMANDS


def current():
    commands = {}
    own_commands = {name: app for name, app in get_commands().items() if app.split(".")[0] in PACKAGES}
    for name, app in own_commands.items():
        commands[name] = own_arguments(load_command_class(app, name))
    for alias, name in DJANGO_NAMES.items():
        commands[alias] = commands.get(name, {})
    for name, module in FILE_COMMANDS.items():
        commands[name] = arguments_of(parser_of_file_command(module))
    return commands


def own_arguments(command):
    """Without those that Django gives to every command."""
    common = arguments_of(BaseCommand().create_parser("ulr-portal", ""))
    arguments = arguments_of(command.create_parser("ulr-portal", ""))
    return {name: argument for name, argument in arguments.items() if name not in common}


def parser_of_file_command(module):
    """A file command builds its parser inside `main`, so it is stopped as it begins to parse."""
    stop = mock.patch.object(ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit)
    with stop as parse_args, suppress(SystemExit):
        import_module(module).main([])
    return parse_args.call_args.args[0]


def arguments_of(parser):
    arguments = {}
    position = 0
    for action in parser._actions:
        names = action.option_strings
        if not names:
            position += 1
            names = [f"argument {position}"]
        for name in names:
            arguments[name] = {
                "required": action.required,
                "takes_value": action.nargs != 0,
                "choices": [str(choice) for choice in action.choices or []],
            }
    return arguments


def breaks(old, new):
    for command, arguments in old.items():
        if command not in new:
            yield f"{command} is gone"
            continue
        for change in argument_breaks(arguments, new[command]):
            yield f"{command} {change}"


def argument_breaks(old, new):
    for name, argument in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        if argument["takes_value"] != new[name]["takes_value"]:
            yield f"{name} changed whether it takes a value"
        for choice in argument["choices"]:
            if new[name]["choices"] and choice not in new[name]["choices"]:
                yield f"{name} lost the choice {choice}"
    for name, argument in new.items():
        if argument["required"] and not old.get(name, {}).get("required"):
            yield f"{name} is newly required"
