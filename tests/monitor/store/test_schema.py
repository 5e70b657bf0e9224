import sqlite3
from contextlib import closing

import pytest

from monitor.store.chain import verify
from monitor.store.records import NoteRecord
from monitor.store.schema import MIGRATIONS, connect, migrate, version_of
from monitor.store.writer import Batch, NewEntry, Writer

ADD_TABLE = "CREATE TABLE later AS SELECT id, kind FROM entry"


@pytest.fixture
def db(tmp_path):
    with closing(Writer(tmp_path)) as writer:
        writer.write(Batch("", [NewEntry(NoteRecord("kept"))]))
    with closing(connect(tmp_path, "rw", 1)) as db:
        yield db


def test_only_the_steps_that_a_store_lacks_are_applied(db):
    for _ in range(2):
        migrate(db, [*MIGRATIONS, ADD_TABLE])
    assert version_of(db) == len(MIGRATIONS) + 1
    assert db.execute("SELECT * FROM later").fetchall() == [(1, "note")]


def test_a_step_that_fails_leaves_the_store_whole_at_its_old_version(db, tmp_path):
    before = verify(tmp_path)
    with pytest.raises(sqlite3.OperationalError):
        migrate(db, [*MIGRATIONS, "DELETE FROM entry; SELECT nothing FROM nowhere"])
    assert (version_of(db), verify(tmp_path), before.entries) == (len(MIGRATIONS), before, 1)
