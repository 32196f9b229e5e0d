"""E-mail through a real SMTP server on loopback, and CAP. Expected values are planted."""

import email
import email.policy
import re
from xml.etree import ElementTree

import pytest
import shapely
from aiosmtpd.controller import Controller
from tests.server.bench import STEP_S, configure, everyone, free_port, text_of
from tests.study.planted import degrees

from isohyet.server.live.outbox import deliver
from isohyet.server.models.network import MonitoredBasin

CAP = {"": "urn:oasis:names:tc:emergency:cap:1.2"}
# The sequences of the standard's schema (OASIS, CAP 1.2, section 3.4). ? is optional.
ALERT = """identifier sender sent status msgType source? scope restriction?
addresses? code? note? references? incidents? info info"""
INFO = """language? category event responseType? urgency severity certainty audience?
eventCode? effective? onset? expires? senderName? headline? description? instruction? web? contact?
parameter? resource? area?"""


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        self.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    def fetch(self):
        """The subjects that a round of delivery brings."""
        before = len(self)
        deliver()
        return [mail["Subject"] for mail in self[before:]]


@pytest.fixture
def smtp(server):
    """A mail server that is not started yet, and a quiet network."""
    controller = Controller(Inbox(), "127.0.0.1", free_port(), server_hostname="localhost")
    configure(server.folder, mail=f'host = "127.0.0.1"\nport = {controller.port}')
    server.restart()
    server.post(everyone())
    yield controller
    controller.stop()


def test_a_rise_is_mailed_at_once_a_wavering_level_once_and_its_clearing_once(server, smtp):
    smtp.start()
    server.manage("mailrule/add", address="duty@example.org", on_river=False)
    subjects = []
    for stage_m in (1.6, 1.4, 1.6, 1.4, 1.6, 2.4, 2.4, 1, 1, 1, 1):
        server.report(R=stage_m)
        subjects.append(smtp.handler.fetch())
    assert {turn: found for turn, found in enumerate(subjects) if found} == {
        0: ["Alta: up to Ordinary (yellow)"],
        5: ["Alta: up to Moderate (orange)"],
        9: ["Alta: back to Normal (green)"],
    }
    assert smtp.handler[1]["To"] == "duty@example.org"
    assert "2024-01-15 19:30" in smtp.handler[1].get_content()


def test_the_outbox_survives_a_dead_mail_server_and_a_restart(server, smtp):
    server.manage("mailrule/add", address="guardia@example.org", language="es", on_river=False)
    server.report(R=3.2)
    assert smtp.handler.fetch() == []
    assert "could not be e-mailed" in text_of(server.client("operator").get("/health/"))
    server.restart()
    smtp.start()
    server.wait(1)
    assert smtp.handler.fetch() == ["Alta: sube a Elevado (rojo)"]
    server.restart()
    server.report(R=3.2)
    assert smtp.handler.fetch() == []


def test_a_network_that_falls_silent_is_one_message_and_clears_no_alert(server, smtp):
    smtp.start()
    server.manage("mailrule/add", address="duty@example.org", on_river=False)
    server.report(R=3.2)
    smtp.handler.fetch()
    subjects = []
    for _ in range(20):
        server.wait(25)
        subjects += smtp.handler.fetch()
    assert subjects == [
        "R has stopped reporting (and 4 more)",
        "Alta: data are missing; the last level known was High (red)",
    ]
    assert smtp.handler[1].get_content().count("has stopped reporting") == 5


def test_a_rule_chooses_its_basins_level_and_topics(server, smtp):
    smtp.start()
    baja = MonitoredBasin.objects.get(name="Baja").pk
    server.manage("mailrule/add", address="baja@example.org", basins=[baja], on_gauge=True)
    server.manage("mailrule/add", address="red@example.org", least_level=5, on_basin=False)
    server.report(R=2.5, A=50)
    assert smtp.handler.fetch() == []
    server.report(R=3.5, C=45)
    smtp.handler.fetch()
    found = {mail["To"]: re.findall("· (.*): up", mail.get_content()) for mail in smtp.handler}
    assert found == {
        "baja@example.org": ["Baja", "Rain at =1+1"],
        "red@example.org": ["River at R"],
    }


def test_the_cap_feed_follows_an_alert_to_its_end(server):
    def messages():
        feed = ElementTree.fromstring(server.client().get("/cap/feed.xml").content)
        links = [link.get("href") for link in feed.findall("{*}entry/{*}link")]
        return [ElementTree.fromstring(server.client().get(link).content) for link in links]

    def texts(alert, *paths):
        return [alert.findtext(path, namespaces=CAP) for path in paths]

    server.post(everyone())
    assert messages() == []
    server.report(R=3.2)
    (first,) = messages()
    for element, order in ((first, ALERT), (first.find("info", CAP), INFO)):
        pattern = "".join(f"({tag.strip('?')} ){'?' * tag.endswith('?')}" for tag in order.split())
        assert re.fullmatch(
            pattern, "".join(child.tag.partition("}")[2] + " " for child in element)
        )
    assert texts(first, "status", "msgType", "sent", "info/severity", "info/area/areaDesc") == [
        "Actual", "Alert", "2024-01-15T18:15:00-03:00", "Severe", "Alta",
    ]  # fmt: skip
    ring = [pair.split(",")[::-1] for pair in texts(first, "info/area/polygon")[0].split()]
    assert ring[0] == ring[-1]
    assert shapely.Polygon([list(map(float, p)) for p in ring]).contains(
        shapely.Point(degrees(9, 2))
    )
    for _ in range(4 * 3600 // STEP_S):  # it is published again before it expires
        server.report(R=3.2)
        (renewed,) = messages()
    for _ in range(3):
        server.report()
    (last,) = messages()
    assert texts(last, "msgType", "info/responseType") == ["Update", "AllClear"]
    assert ",".join(texts(renewed, "sender", "identifier", "sent")) in texts(last, "references")[0]
    server.wait(200)
    assert messages() == []
