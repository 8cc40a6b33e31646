import zipfile
from concurrent.futures import ThreadPoolExecutor

from tests.tools import ROOT, Command, new_database


def rewritten(source, target, change):
    """A copy of a ZIP whose members have been through `change(name, content)`."""
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            if (content := change(name, old.read(name))) is not None:
                new.writestr(name, content)
    return target


def test_a_running_installation_moves_to_postgresql_and_back(embedded, tmp_path):
    first, second = tmp_path / "first.zip", tmp_path / "second.zip"
    with embedded.command.running("serve") as server, ThreadPoolExecutor(1) as pool:
        embedded.address = server.address
        record = embedded.submit(0)
        embedded.settle()
        embedded.approve(record)
        embedded.settle()
        backing_up, number = pool.submit(embedded.command, "backup", first), 0
        while not backing_up.done() and number < 200:
            embedded.submit(number := number + 1)
        backing_up.result()
    assert first.stat().st_mode & 0o077 == 0

    moved = embedded.command = Command(tmp_path / "moved", DATABASE_URL=new_database())
    moved("restore", first)
    embedded.acknowledged = {pk for (pk,) in embedded.sql("SELECT id FROM checks_record")}
    with moved.running("serve") as server:
        embedded.address = server.address
        embedded.submit(300)
        embedded.assert_whole()
    assert record in embedded.acknowledged
    assert "not empty" in moved("restore", first, status=1).stderr

    moved("backup", second)
    back = Command(tmp_path / "back", DATABASE_URL="")
    back("restore", second)
    assert back.json("stats") == moved.json("stats") != []


def test_a_damaged_or_tampered_backup_is_refused_and_leaves_the_folder_empty(embedded, tmp_path):
    good, bad = tmp_path / "good.zip", tmp_path / "bad.zip"
    embedded.sql("UPDATE register_position SET tolerance = '9'")
    embedded.command("backup", good)
    target = Command(tmp_path / "target", DATABASE_URL="")
    for change, cause in (
        (
            lambda name, content: content + b"x" * name.startswith("heads"),
            "does not match its hash",
        ),
        (lambda name, content: None if name.startswith("keys") else content, "is missing"),
        (lambda name, content: content.replace(b'"version": 1', b'"version": 2'), "newer"),
        (lambda name, content: None, "not an AsFound backup"),
        (lambda name, content: content, "PDT-1"),
    ):
        assert cause in target("restore", rewritten(good, bad, change), status=1).stderr
        assert list(target.folder.iterdir()) == []
    target("restore", good, "--unverified")
    assert target.json("due")[0]["tag"] == "PDT-1"


def test_an_upgrade_keeps_a_copy_first_and_a_newer_database_is_refused(embedded):
    embedded.sql("DELETE FROM django_migrations WHERE app = 'sessions'")
    embedded.sql("DROP TABLE django_session")
    embedded.command("verify")
    assert len(list((embedded.command.folder / "before-upgrades").glob("*.sqlite3"))) == 1
    embedded.sql("INSERT INTO django_migrations VALUES (999, 'checks', '0099_later', '2030-01-01')")
    assert "newer AsFound" in embedded.command("due", status=1).stderr


def test_a_command_that_lacks_the_databases_address_touches_nothing(prepared, tmp_path):
    right = prepared(tmp_path / "data", True).command
    forgetful = Command(right.folder, DATABASE_URL="")
    for words in (
        ["backup", tmp_path / "b.zip"],
        ["import", ROOT / "fixtures/example-register.csv"],
    ):
        assert "Set DATABASE_URL" in forgetful(*words, status=1).stderr
    assert not (tmp_path / "b.zip").exists()
    right("verify")
