import pytest

from asfiled.ledger.storage.database import Database


def test_a_write_after_a_glance_is_still_all_or_nothing(db):
    database = Database(db)
    with database.writing() as connection:
        connection.exec_driver_sql("CREATE TABLE marks (n INTEGER)")
    with database.glancing() as connection:
        connection.exec_driver_sql("SELECT 1")
    with pytest.raises(KeyboardInterrupt), database.writing() as connection:
        connection.exec_driver_sql("INSERT INTO marks VALUES (1)")
        raise KeyboardInterrupt
    with database.glancing() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM marks").scalar() == 0
    database.close()
