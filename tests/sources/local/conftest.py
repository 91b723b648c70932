import pytest

from ldtui.formats import data_file, stream_jsonld, streaming
from ldtui.sources.local import index_sorting, index_store, index_writer, opening


@pytest.fixture
def all_is_large(monkeypatch):
    """Shrinks every threshold, so that small files take the ways of the largest."""
    monkeypatch.setattr(opening, "SMALLEST_INDEXED", 1)
    monkeypatch.setattr(streaming, "SMALL_BYTES", 0)
    monkeypatch.setattr(data_file, "PIECE_BYTES", 151)
    monkeypatch.setattr(stream_jsonld, "SLICE_CHARACTERS", 60)
    monkeypatch.setattr(index_writer, "RUN_CHARACTERS", 500)
    monkeypatch.setattr(index_sorting, "MOST_IN_MEMORY", 2)
    monkeypatch.setattr(index_store, "BLOCK_CHARACTERS", 70)
    monkeypatch.setattr(index_writer, "LONGEST_ROW", 40)
    monkeypatch.setattr(index_writer, "LINKS_IN_A_CHUNK", 3)
