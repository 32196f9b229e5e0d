"""What every command takes without declaring it: --language, and a decimal comma in numbers."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, get_args, get_type_hints

import typer

from isohyet.cli.help import commands
from isohyet.cli.language import LanguageChoice
from isohyet.cli.options import with_point
from isohyet.core.messages import Language


def apply_conventions(root: Any, choice: LanguageChoice, *, for_programs: bool) -> None:
    """``for_programs`` is true of JSON, whose language only --language changes."""
    for command in commands(root):
        own = {parameter.name: parameter for parameter in command.params}
        if "language" not in own:
            command.params.append(_language_option())
        else:
            own["language"].default = _default(own["language"].default, choice, for_programs)
        for name, parameter in own.items():
            parameter.process_value = partial(
                _with_decimal_point, command, name, parameter.opts[0], parameter.process_value
            )


def _default(own: Language | None, choice: LanguageChoice, for_programs: bool) -> Language | None:
    """A command with no default of its own finds the language of its config or study by itself."""
    if choice.option or for_programs:
        return choice.option or own
    if choice.file:
        return choice.file if own else None
    return choice.variable or own


def _language_option() -> Any:
    app = typer.Typer(add_completion=False)

    @app.command()
    def _(
        language: Annotated[
            Language | None,
            typer.Option(
                help="The language. Default: the config's or study's, or ISOHYET_LANGUAGE, or en.",
                expose_value=False,
            ),
        ] = None,
    ) -> None: ...

    return typer.main.get_command(app).params[0]


def _with_decimal_point(
    command: Any, name: str, option: str, process: Callable[..., Any], context: Any, value: Any
) -> Any:
    if isinstance(value, str):
        kind = get_type_hints(inspect.unwrap(command.callback)).get(name)
        if float in (kind, *get_args(kind)):
            value = with_point(option, value)
    return process(context, value)
