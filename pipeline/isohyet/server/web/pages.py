"""What all pages share: their language, the reader's role, and the frame around them."""

from collections.abc import Callable, Iterable
from functools import wraps
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.middleware.csrf import get_token
from django.utils import translation
from django.utils.translation.trans_real import parse_accept_lang_header
from markupsafe import Markup

from isohyet.apps.severity.page_tables import PageTables
from isohyet.core.calendar import DAY_S
from isohyet.core.errors import InputError
from isohyet.core.messages import LANGUAGES
from isohyet.render.report.model import ReportSection
from isohyet.render.report.page import render_page
from isohyet.render.report.text import Text, worded
from isohyet.server.folder import server_settings
from isohyet.server.live.snapshot import STALE_S
from isohyet.server.models.access import Role
from isohyet.server.wording import hazard_name, reader_language, say
from isohyet.stats.idf.severity import Level

View = Callable[..., HttpResponse]

_YEAR_S = 365 * DAY_S
_SHARED = {  # the look of levels and maps is that of `isohyet severity`
    name: Markup(files("isohyet.apps.severity").joinpath(name).read_text(encoding="utf-8"))
    for name in ("status.css", "symbols.html")
}
_MENU = (
    ("/", "now", Role.PUBLIC),
    ("/reports/", "reports", Role.PUBLIC),
    ("/severity/", "severity", Role.OPERATOR),
    ("/forecasts/", "forecasts", Role.OPERATOR),
    ("/health/", "health", Role.OPERATOR),
    ("/manage/", "manage", Role.SUPERVISOR),
)


def in_language(respond: View) -> View:
    """Middleware. ``?lang=`` chooses and is remembered; else the browser's, else the server's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        accepted = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
        wishes = [request.GET.get("lang"), request.COOKIES.get("lang")]
        wishes += [*(code[:2] for code, _ in accepted), server_settings().language]
        with translation.override(next(wish for wish in wishes if wish in LANGUAGES)):
            response = respond(request)
        if wishes[0] in LANGUAGES:
            response.set_cookie("lang", wishes[0], max_age=_YEAR_S, samesite="Lax")
        response.setdefault("Cache-Control", "no-store")  # an old level must never be shown as new
        return response

    return middleware


def role_of(request: HttpRequest) -> Role:
    return Role(request.user.role) if request.user.is_authenticated else Role.PUBLIC


def open_to(least: Role, view: View) -> View:
    """The view, for a role and those above it. A fault in what was asked is shown as a page."""

    @wraps(view)
    def guarded(request: HttpRequest, **parts: Any) -> HttpResponse:
        if least and role_of(request) < least:
            if not role_of(request):
                return HttpResponseRedirect(
                    "/login/?" + urlencode({"next": request.get_full_path()})
                )
            return notice(request, say("forbidden"), 403)
        try:
            return view(request, **parts)
        except InputError as error:
            return notice(request, error.message, 400)

    return guarded


def part(template: str, /, **values: Any) -> Markup:
    """A template of this folder, filled in the reader's language."""
    helpers = {"badge": PageTables(reader_language()).badge, "hazard": hazard_badge}
    return Markup(render_page(__package__, template, reader_language(), **helpers, **values))


def page(
    request: HttpRequest,
    heading: Text,
    blocks: Iterable[Markup | ReportSection],
    *,
    age_s: float | None = None,
    status: int = 200,
) -> HttpResponse:
    """A page with an ``age_s`` is live: it renews itself, and says so when it cannot."""
    settings, role = server_settings(), role_of(request)
    other = "en" if reader_language() == "es" else "es"
    html = part(
        "page.html",
        title=settings.name,
        simulated=settings.simulated,
        heading=heading,
        shared=_SHARED,
        blocks=blocks,
        fresh_s=None if age_s is None else round(STALE_S - age_s),
        menu=[(path, say(name)) for path, name, least in _MENU if role >= least],
        path=request.path,
        user=request.user.get_username(),
        csrf=get_token(request) if role else "",
        other_language="?" + urlencode(request.GET.dict() | {"lang": other}),
    )
    return HttpResponse(html, status=status)


def notice(request: HttpRequest, text: Text, status: int = 200) -> HttpResponse:
    return page(request, "", [warning(text)], status=status)


def not_found(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
    return notice(request, say("not_found"), 404)


def warning(text: Text) -> Markup:
    return Markup('<p class="warning" role="alert">{}</p>').format(worded(text, reader_language()))


def link(address: str, text: Text) -> Markup:
    return Markup('<a href="{}">{}</a>').format(address, worded(text, reader_language()))


def hazard_badge(level: Level) -> Markup:
    return PageTables(reader_language()).badge(level, hazard_name(level))


def form_part(request: HttpRequest, form: Any, button: Text, action: str = "") -> Markup:
    """A Django form that is posted."""
    fields = Markup(form.as_div())
    return part("form.html", fields=fields, button=button, action=action, csrf=get_token(request))
