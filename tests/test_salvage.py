from datetime import time

import pytest

from circlecut.settings import SettingsError, load_settings
from circlecut.settings.salvage import salvage_settings
from tests.plant import orders

BOTH = ("a@example.com", "b.c@example.com")
MAIL = 'notify_email = ["a@example.com", "b.c@example.com"]\n'


@pytest.mark.parametrize(
    "text",
    [
        "max_row = 3\n" + MAIL,
        MAIL + "max_rows = three\n",
        'stock = "C:\\Users\\stock.csv"\n' + MAIL,
        "[work]\nhourly_rate = 40\n" + MAIL,
        MAIL + "[work\n",
        MAIL.replace("email", "emial"),
        MAIL.replace("]", ""),
        MAIL.replace('"', "“"),
        MAIL.replace(" =", ":"),
        MAIL.replace(" =", ""),
        "notify_email = a@example.com; b.c@example.com\n",
        'notify_email = ["a@example.com"]\nnotify_email = ["b.c@example.com"]\n',
        '# notify_email = ["x@example.com"]\nnotify_email = [\n"a@example.com" # y@example.com\n'
        '"b.c@example.com"]\npdf_font = "z@2x.ttf"\n',
        "Größe = 1\nencoding = 'no-such'\n" + MAIL,
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-8-sig", "cp1252"])
def test_the_recipients_survive(tmp_path, text, encoding):
    config = tmp_path / "circlecut.toml"
    config.write_text(text, encoding, newline="\r\n")
    with pytest.raises(SettingsError):
        load_settings(config)
    assert salvage_settings(config).notify_email == BOTH


def test_the_night_keeps_its_time_and_its_inbox(tmp_path, monkeypatch):
    config = tmp_path / "circlecut.toml"
    config.write_text(
        'root = "plant"\nnightly_at = "23:30\ntimezone = "Asia/Shanghai"\n'
        'plan_on_arrival = True\nretry_seconds = -1\nrejected = "elsewhere"\n'
    )
    monkeypatch.setenv("CIRCLECUT_TIMEZONE", "Mars")
    monkeypatch.setenv("CIRCLECUT_NOTIFY_EMAIL", ",".join(BOTH))
    assert salvage_settings(config).model_dump(exclude_defaults=True) == {
        "root": tmp_path / "plant",
        "nightly_at": time(23, 30),
        "timezone": "Asia/Shanghai",
        "plan_on_arrival": True,
        "notify_email": BOTH,
    }


def test_without_the_file_the_last_nights_recipients_are_told(plant, tmp_path, monkeypatch):
    plant.set(notify_email=BOTH)
    plant.drop("a.csv", orders(("A", "tbd", 1)))
    plant.night()
    monkeypatch.setenv("CIRCLECUT_ROOT", str(plant.folders.root))
    assert salvage_settings(tmp_path / "gone.toml").notify_email == BOTH
