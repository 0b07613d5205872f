"""These hold under SQLAlchemy 2.0 and 2.1, which read a path in a URI differently."""

import pytest
import sqlalchemy

from treebench.datasets import TreebenchWarning
from treebench.harness.config.tracking import Tracking, sqlite_path, store_uri, uri_for_mlflow


@pytest.mark.parametrize("name", ["my results", "样地 [1], a=b", "100%25", "a#b@c"])
def test_the_store_is_made_in_the_output_folder(tmp_path, name):
    (tmp_path / name).mkdir()
    engine = sqlalchemy.create_engine(uri_for_mlflow(store_uri(Tracking(), tmp_path / name)))
    engine.connect().close()
    engine.dispose()
    assert list(tmp_path.rglob("*.db")) == [tmp_path / name / "mlflow.db"]


def test_a_store_that_was_put_in_the_encoded_folder_stays_in_use(tmp_path):
    misplaced = tmp_path / "my%20results" / "mlflow.db"
    misplaced.parent.mkdir()
    misplaced.touch()
    with pytest.warns(TreebenchWarning, match="Move the file"):
        assert sqlite_path(store_uri(Tracking(), tmp_path / "my results")) == misplaced
