"""The commands, the stored database, and a real process. Expected values are planted."""

import gzip
import io
import json
import subprocess
import sys
import threading
import time
from http.client import HTTPException

import pytest
from django.core.management import call_command
from django.db import connection
from tests.conftest import ROOT
from tests.server.bench import (
    NOW,
    PASSWORD,
    Bench,
    configure,
    everyone,
    iso,
    request,
    running,
    text_of,
    until,
)

from isohyet.server import clock
from isohyet.server.folder import open_folder
from isohyet.server.models.records import ReadingEntry
from isohyet.server.settings import read_settings


def test_the_base_install_works_without_django_and_says_how_to_get_the_server():
    code = "import sys; sys.modules['django'] = None; from isohyet.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "server", "run", "x"], capture_output=True)
    assert (done.returncode, b'pip install "isohyet[server]"' in done.stderr) == (2, True)


def test_a_token_is_printed_alone_and_replaces_its_namesake(server, cli):
    token = cli("server", "token", server.folder, "logger").out.removesuffix("\n")
    assert [server.post([], one).status_code for one in (token, server.token)] == [200, 401]


def test_a_users_password_is_piped_in_or_made_up(server, cli, monkeypatch):
    def add(typed):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return cli("server", "user", server.folder, "ana", "--role", "supervisor")

    assert "too short" in add("ana\n").err
    assert PASSWORD not in add(f"{PASSWORD}\n").out
    assert server.client().login(username="ana", password=PASSWORD)
    made_up = add("").out.split()[-1]
    assert server.client().login(username="ana", password=made_up)


def test_faults_in_the_folder_or_the_list_are_named(folder, cli, lists, tmp_path):
    def init(text, *more):
        (tmp_path / "list.csv").write_text(f"station_id,lon,lat,{text}\n")
        return cli(
            "server",
            "init",
            tmp_path / "new",
            "--study",
            lists[0],
            "--stations",
            tmp_path / "list.csv",
            *more,
        )

    assert "each above the one before" in init("yellow_m\nR,-64,-31,2").err
    assert "rain, stage or both" in init("measures\nR,-64,-31,wind").err
    assert "Mars" in init("name\nA,-64,-31,", "--timezone", "Mars").err
    assert "not a server's folder" in cli("server", "run", tmp_path / "new").err
    configure(folder, "silent_minutes = 5")
    assert "silent_minutes" in cli("server", "run", folder).err


def test_no_migration_is_missing(server):
    call_command("makemigrations", "server", check=True, dry_run=True, verbosity=0)


def test_a_database_of_a_later_release_is_left_alone(server, cli):
    connection.cursor().execute(
        "INSERT INTO django_migrations (app, name, applied) VALUES ('server', '9_x', '2030-01-01')"
    )
    assert "later release" in cli("server", "token", server.folder, "x").err


@pytest.mark.parametrize(
    "stored", sorted(ROOT.glob("tests/data/server/*.gz")), ids=lambda p: p.name
)
def test_a_stored_database_opens_whole_and_its_backup_too(stored, cli, tmp_path, monkeypatch):
    """tests/data/server/README.md says what was planted in it."""
    monkeypatch.setattr(clock, "source", clock.source)
    first, second = tmp_path / "first", tmp_path / "second"
    for folder in (first, second):
        folder.mkdir()
        (folder / "server.toml").write_bytes(stored.with_name("server.toml").read_bytes())
    (first / "server.sqlite3").write_bytes(gzip.decompress(stored.read_bytes()))
    assert "Restore it from a backup" in cli("server", "run", second).err
    assert cli("server", "backup", first, second / "server.sqlite3").status == 0
    assert cli("server", "backup", first, second / "server.sqlite3").status == 2
    server = Bench(second)
    found, client = server.status(), server.client()
    assert (found["A"]["depth_1h_mm"], found["Alta"]["level"], found["C"]["condition"]) == (
        24,
        "red",
        "maintenance",
    )
    assert ReadingEntry.objects.count() == 152
    assert server.post([], "0" * 64).status_code == 200
    assert client.login(username="ana", password=PASSWORD)
    river = text_of(client.get(f"/sensors/{server.sensor('R').pk}/"))
    assert "Flow at that stage: 64.0" in river and "3.30 m · 2024-01-15 19:00" in river
    assert "Reason: A test" in text_of(client.get("/reports/1/"))
    assert "waiting to be e-mailed: 2" in text_of(client.get("/health/"))
    assert b"Alta: up to High (red)" in client.get("/cap/feed.xml").content


def test_no_acknowledged_reading_is_lost_when_the_process_is_killed_under_load(folder, cli):
    configure(
        folder,
        'posts_per_min = 100000\npublic_url = "https://alerts.example.org"\nproxy = "127.0.0.1"',
    )
    bearer = {"Authorization": "Bearer " + cli("server", "token", folder, "load").out.strip()}
    acknowledged = []

    def logger(station, port):
        for step in range(2000):
            times = [NOW + 60 * (5 * step + k) for k in range(5)]
            body = json.dumps(
                [{"station_id": station, "time": iso(t), "depth_mm": 0.2} for t in times]
            )
            try:
                if request(port, "/api/readings", body, **bearer)[0] == 200:
                    acknowledged.extend((station, t) for t in times)
            except (OSError, HTTPException):
                return

    with running("run", folder) as (process, port, _):
        assert "already running" in cli("server", "run", folder).err
        assert (
            request(port, "/api/readings", "", **bearer, **{"Content-Length": "9999999"})[0] == 413
        )
        proxied = {"Host": "alerts.example.org", "X-Forwarded-Proto": "https"}
        assert b"https://alerts.example.org/cap" in request(port, "/cap/feed.xml", **proxied)[1]
        assert request(port, "/", Host="other.example.org")[0] == 400
        loggers = [threading.Thread(target=logger, args=(station, port)) for station in "ABCD"]
        for thread in loggers:
            thread.start()
        until(lambda: len(acknowledged) >= 1000)
        process.kill()
        for thread in loggers:
            thread.join()
    with running("run", folder) as (_, port, _):
        request(port, "/api/readings", json.dumps(everyone(int(time.time()), R=[3.5])), **bearer)
        until(lambda: json.loads(request(port, "/api/status")[1])["basins"][0]["level"] == "red")
    open_folder(folder)
    assert set(acknowledged) <= set(ReadingEntry.objects.values_list("sensor__station_id", "time"))


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("silent_minutes = 5", "¿Quiso decir silent_min?"),
        ("day_starts_h = 24", "debe ser 23 o menos"),
        ('public_url = "alerts.example.org"', "escriba solo el comienzo"),
    ],
)
def test_a_faulty_setting_is_worded_as_in_a_config(folder, cli, setting, said):
    configure(folder, setting)
    assert said in cli("server", "run", folder, "--language", "es").err


def test_settings_are_read_as_a_person_types_them(folder):
    configure(folder, 'watch = "live.csv"\npublic_url = "https://alerts.example.org/"')
    settings = read_settings(folder)
    assert (settings.watch, settings.public_url) == (("live.csv",), "https://alerts.example.org")
