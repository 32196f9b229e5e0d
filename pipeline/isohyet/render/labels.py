"""What layers and durations are called on maps, in legends and in the atlas."""

import unicodedata
from collections.abc import Collection

from isohyet.core.durations import ANY_24_HOURS, ONE_DAY, Duration
from isohyet.core.messages import Language, Message, catalogue, message
from isohyet.core.messages.facts import number_text
from isohyet.core.units import DAY_MIN
from isohyet.stats.idf.observation_days import sliding_factor
from isohyet.study.layers import Layer

GRADE_MARKS = {"good": "", "doubt": "?", "bad": "!"}  # before a depth in a table


def duration_label(duration: Duration, language: Language, *, sliding_days: bool = False) -> str:
    """Such as "3 observation days", "any 24 hours", "3 h" or "90 min".

    With ``sliding_days``, the study's maxima slide, and so its days are called hours.
    """
    length_min, slides = duration.minutes, duration.is_sliding or sliding_days
    if length_min % DAY_MIN:
        count, unit = (length_min, "min") if length_min % 60 else (length_min / 60, "h")
        return f"{number_text(count, 'g', language)} {unit}"
    name = "hours" if slides else "1d" if duration == ONE_DAY else "days"
    counts = {"days": length_min / DAY_MIN, "hours": length_min / 60}
    return message(f"maps.duration_{name}", **counts).text(language)


def layer_title(
    layer: Layer, language: Language, companion: str | None = None, *, sliding_days: bool = False
) -> str:
    """The title of a layer, or of its ``sd``, ``lower`` or ``upper`` companion."""
    if layer.duration is not None and layer.has_limits:
        duration = duration_label(layer.duration, language, sliding_days=sliding_days)
        name = layer.name if layer.name in catalogue("maps") else layer.kind
        title = message(f"maps.{name}", duration=duration, years=layer.return_period).text(language)
    elif layer.duration is not None and layer.kind == "parameter":
        facts = {"duration": duration_label(layer.duration, language), "years": layer.return_period}
        title = message("maps.ratio_zones", **facts).text(language)
    elif layer.name in catalogue("maps"):
        title = message(f"maps.{layer.name}").text(language)
    else:
        title = layer.description
    return message(f"maps.{companion}", title=title).text(language) if companion else title


def day_notes(
    shown: Collection[Duration], mapped: Collection[Duration], factor: float, *, sliding_days: bool
) -> list[Message]:
    """What a table's observation days and sliding hours mean. ``factor`` is that of one day."""
    if sliding_days:
        return [message("query.sliding_days")]
    notes = []
    if ONE_DAY in shown:
        notes.append(message("query.one_day" if ANY_24_HOURS in shown else "query.one_day_alone"))
    if ANY_24_HOURS in shown and ANY_24_HOURS not in mapped:
        notes.append(message("query.interval_factor", factor=factor))
    longer = sorted(d for d in shown if d > ANY_24_HOURS and not d.minutes % DAY_MIN)
    if counted := [d.sliding for d in longer if d.sliding not in shown]:
        notes.append(message("query.days_alone", hours=",".join(counted)))
    for days in (d.minutes / DAY_MIN for d in longer if d.is_sliding):
        facts = {"days": days, "hours": 24 * days, "factor": sliding_factor(days, factor)}
        notes.append(message("query.days_factor", **facts))
    return notes


def reliability_labels(language: Language) -> list[str]:
    """The meaning of each code of the reliability layer, from 0 to 4."""
    return [message(f"maps.reliability_{code}").text(language) for code in range(5)]


def printable(text: str) -> str:
    """A user's text on one line, without the control codes that steer terminals and break XML."""
    return "".join(
        " " if unicodedata.category(letter) in ("Cc", "Cs", "Cn") else letter for letter in text
    )
