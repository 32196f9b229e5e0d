"""The settings of one server, in the ``server.toml`` of its folder."""

import datetime
import json
import re
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from isohyet.apps.severity.times import DisplayClock
from isohyet.config.load import checked, read_toml
from isohyet.config.section import OneOrMore, Section
from isohyet.core.errors import InputError
from isohyet.core.messages import Language
from isohyet.readers.layouts.clock import parse_zone

SETTINGS_FILE = "server.toml"


class MailSettings(Section):
    """The SMTP server that sends the alerts."""

    host: str = ""
    """Its name or address. Without one, no e-mail is sent."""
    port: int = Field(default=25, ge=1, le=65535)
    """Its port."""
    security: Literal["none", "starttls", "tls"] = "none"
    """How the connection is encrypted."""
    user: str = ""
    """The name to log in with, if it needs one."""
    password: str = ""
    """That user's password."""
    sender: str = "isohyet@localhost"
    """The address that the mail comes from."""


class ServerSettings(Section):
    """The string under each setting is its entry in the manual."""

    name: str
    """The title of the pages. `init` takes it from the study, and the next three settings too."""
    study: Path
    """The study's folder, for the map's background. The thresholds are kept in the database."""
    simulated: bool = False
    """Mark every page and alert as simulated."""
    language: Language = "en"
    """The language of the pages, unless the reader's browser asks for the other."""
    timezone: str | None = None
    """The time zone of the pages, of the days, and of times with no offset, such as
    `America/Argentina/Cordoba` or `UTC-3`. Without it the pages show UTC."""
    database: str = ""
    """`postgresql://USER:PASSWORD@HOST:5432/NAME`, for a database that exists. Give it to `init` as
    `--database`. Without it the server uses SQLite."""
    public_url: str = ""
    """The address that readers use, such as `https://alerts.example.org`."""
    proxy: str = ""
    """The IP address of the proxy in front of the server."""
    silent_min: float = Field(default=30, ge=0, le=2880)
    """A sensor is silent when its reading is this many minutes late."""
    clear_min: float = Field(default=30, ge=0)
    """A fall is announced when the level has stayed lower for this many minutes."""
    posts_per_min: int = Field(default=1500, ge=1)
    """The most posts that one token may send in a minute."""
    watch: OneOrMore[str] = ()
    """Files, folders or globs that loggers add to, relative to the server's folder."""
    tip_mm: float | None = Field(default=None, gt=0, le=10)
    """The rain of one tip of a bucket, for watched files whose rows give no depth."""
    stamp: Literal["end", "start"] = "end"
    """Whether a time in a watched file marks the end or the start of its step."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of watched files; needed only when no number shows it."""
    date_order: Literal["day_first", "month_first"] | None = None
    """The order of dates such as 01/02/2024 in watched files; needed only when no date shows it."""
    water_year_start: int = Field(default=7, ge=1, le=12)
    """The month in which the water year starts."""
    day_starts_h: int = Field(default=9, ge=0, le=23)
    """The hour at which the observation day starts."""
    rain_classes_mm: OneOrMore[float] = Field(default=(0.1, 5, 10, 25, 50, 100), min_length=1)
    """The depths that divide days into classes, in the table of the water year. The first is the
    least rain that counts as a day with rain."""
    mail: MailSettings = MailSettings()

    @field_validator("public_url")
    @classmethod
    def _is_a_site(cls, url: str) -> str:
        if not re.fullmatch(r"(https?://[^/\s]+/?)?", url):
            raise InputError("server.bad_url")
        return url.rstrip("/")

    @property
    def clock(self) -> DisplayClock:
        return DisplayClock(parse_zone(self.timezone) if self.timezone else datetime.UTC)


def checked_settings(values: dict[str, object], path: Path) -> ServerSettings:
    try:
        settings = checked(ServerSettings, values, path.parent)
    except InputError as error:
        raise InputError("config.in_file", file=path, fault=error.message) from error
    # This is no validator, whose error would repeat the address with its password.
    if not re.match(r"postgres(ql)?://|$", settings.database):
        raise InputError("server.bad_database")
    if settings.timezone:
        parse_zone(settings.timezone)
    return settings


def read_settings(folder: Path) -> ServerSettings:
    if not (path := folder / SETTINGS_FILE).is_file():
        raise InputError("server.no_folder", folder=folder)
    return checked_settings(read_toml(path, ServerSettings), path)


def settings_text(settings: ServerSettings) -> str:
    """The settings as TOML, with those that are at their defaults as comments."""

    def lines(table: Section) -> str:
        given = table.model_dump(exclude_defaults=True)
        return "".join(
            f"{'' if key in given else '# '}{key} = {json.dumps(value, ensure_ascii=False)}\n"
            for key, value in table.model_dump(mode="json", exclude={"mail"}).items()
            if value is not None
        )

    return f"{lines(settings)}\n[mail]\n{lines(settings.mail)}"
