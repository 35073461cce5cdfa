import pytest

from crossreg import load_model


@pytest.fixture
def load(tmp_path):
    def from_model(model, encoding="utf-8", **options):
        text = model if isinstance(model, str) else model.text()
        (tmp_path / "model.xml").write_bytes(text.encode(encoding))
        return load_model(tmp_path / "model.xml", **options)

    return from_model
