"""Compressed files, archives, folders and many files at once."""

import bz2
import gzip
import io
import json
import lzma
import random
import tarfile
import zipfile
from pathlib import Path

import pytest
from backports import zstd

from ldtui.formats import data_file
from ldtui.sources.local import opening
from ldtui.sources.local.data import LocalData
from ldtui.sources.local.indexes import Indexes
from ldtui.support.errors import LdtuiError
from ldtui.user.config import make_setup
from ldtui.user.data_files import open_data
from testbed.publisher import reply

CACHE = Path("kept")
PACKERS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstd.compress}
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
FILES = {
    "a.ttl": b"@prefix v: <x:> . v:a v:p [ v:p 'a' ] {| v:q 1 |} .\n",
    "b/b.nq.gz": gzip.compress(b'_:b <x:p> "b"@en--ltr <x:g> .\n', mtime=0),
    "b/c.json": b'{"@context": {"p": "x:p"}, "@id": "_:b", "p": "c"}',
    "d.xml": f'<r:RDF xmlns:r="{RDF}"><T xmlns="x:"><p>d</p></T></r:RDF>'.encode(),
    "README.md": b"# Made up\n\nWords.\n",
    "package.json": b'{"name": "made up"}',
    "q.rq": b"PREFIX : <x:> SELECT * { ?s ?p ?o }",
}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def tarred(files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w") as archive:
        for name, content in files.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(content)
            archive.addfile(entry, io.BytesIO(content))
    return buffer.getvalue()


def written(name, content):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_bytes(content)
    return Path(name)


def opened(*paths, cache=None, **options):
    return LocalData.from_files(paths, None, cache, **options)


def triples(data):
    return sorted(triple for triple, _ in data.match(None, None, None))


@pytest.fixture
def indexed(monkeypatch):
    monkeypatch.setattr(opening, "SMALLEST_INDEXED", 1)


@pytest.mark.parametrize("name", PACKERS)
def test_every_stream_is_read_and_a_damaged_one_is_no_end(name):
    first, second = (PACKERS[name](f"<x:a> <x:p> <x:{n}> .\n".encode()) for n in (1, 2))
    assert len(triples(opened(written("a", first + second)))) == 2
    for damaged in (second[:-6], b"??" + second[2:]):
        with pytest.raises(LdtuiError, match=f"a: its {name} compression is damaged"):
            opened(written("a", first + damaged))
    data = opened(Path("a"), skip_bad=True)
    assert (len(triples(data)), len(data.failures)) == (1, 1)


ARCHIVES = {
    "zip": zipped(FILES),
    "zip of bzip2": zipped(FILES, zipfile.ZIP_BZIP2),
    "zip of lzma": zipped(FILES, zipfile.ZIP_LZMA),
    "tar": tarred(FILES),
    "tar.xz": lzma.compress(tarred(FILES)),
}


@pytest.mark.parametrize("kind", ["folder", *ARCHIVES])
def test_a_folder_or_an_archive_in_memory_and_indexed(kind, indexed):
    for name, content in FILES.items() if kind == "folder" else ():
        written(f"all/{name}", content)
    path = Path("all") if kind == "folder" else written("all", ARCHIVES[kind])
    memory, built, reused = (opened(path, cache=cache) for cache in (None, CACHE, CACHE))
    assert triples(memory) == triples(built) == triples(reused)
    assert len({s for s, p, o in triples(memory) if p == "<x:p>" and o[0] == '"'}) == 4
    assert memory.notices == reused.notices
    assert "Passed over 3 files" in reused.notices[0]
    assert reused.prefixes["v"] == "x:"
    assert reused.graphs.named(f"<{path.absolute().as_uri()}/b/c.json>")


def test_many_small_files_share_an_index_that_follows_their_changes():
    paths = [written(f"many/{n}.nt", f"<x:a> <x:p> <x:{n}> .".encode()) for n in range(300)]
    assert len(triples(opened(*paths, cache=CACHE))) == 300
    assert len(Indexes(CACHE).entries()) == 1
    assert len(triples(opened(Path("many"), cache=CACHE))) == 300
    paths[7].unlink()
    assert len(triples(opened(Path("many"), cache=CACHE))) == 299


def test_an_index_remembers_what_was_skipped(indexed):
    path = written("a.nt", b"<x:a> <x:p> <x:[> .\nbad .\n")
    built, reused = (opened(path, cache=CACHE, skip_bad=True) for _ in range(2))
    assert (built.failures, built.notices) == (reused.failures, reused.notices)
    assert "line 2" in reused.failures[0].reason
    assert "<x:[> in a.nt" in reused.notices[0]
    with pytest.raises(LdtuiError, match=r"a\.nt, line 2.*--skip-bad"):
        opened(path, cache=CACHE)


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("name", ["../a.ttl", "/a.ttl", "b/../../a.ttl", "..\\a.ttl"])
def test_a_path_outside_the_archive_is_refused(pack, name):
    with pytest.raises(LdtuiError, match="names a path outside itself"):
        opened(written("a", pack({name: FILES["a.ttl"]})))


def test_a_damaged_member_is_not_passed_over():
    content = zipped({"data": FILES["a.ttl"]}, zipfile.ZIP_STORED).replace(b"@prefix", b"???????")
    with pytest.raises(LdtuiError, match="a/data: it is damaged"):
        opened(written("a", content))


def test_unpacking_has_a_ceiling(monkeypatch):
    monkeypatch.setattr(data_file, "LEAST_UNPACKED_LIMIT", 2**20)
    monkeypatch.setattr(data_file, "GREATEST_UNPACKING", 10)
    blank = b"\n" * 2**19
    for content in (
        bz2.compress(blank) * 3,
        gzip.compress(zstd.compress(blank * 3)),
        zipped({f"{n}.ttl": blank for n in range(3)}),
        tarred({f"{n}.ttl.gz": gzip.compress(blank) for n in range(3)}),
    ):
        with pytest.raises(LdtuiError, match="unpacks to more than the limit of 1 MB"):
            opened(written("a", content), skip_bad=True)
    nested = opened(written("a", zipped({"inner.ttl": ARCHIVES["zip"]})))
    assert "Passed over 1 file" in nested.notices[-1]


def test_a_context_comes_from_a_copy_or_through_the_client(site, indexed):
    url, context = f"{site.url}context", json.dumps({"@context": {"p": "x:p"}})
    site.pages["/context"] = reply(
        context, "application/ld+json", **{"Cache-Control": "max-age=99"}
    )
    path = written("a.jsonld", json.dumps({"@context": url, "@id": "x:a", "p": "b"}).encode())

    def predicates(**options):
        return [*open_data([path], make_setup(options, {})).predicates()]

    with pytest.raises(LdtuiError, match="private"):
        predicates(fetch_contexts=True)
    assert not site.hits
    assert predicates(fetch_contexts=True, allow_private=True) == ["<x:p>"]
    assert predicates(fetch_contexts=True, allow_private=True, offline=True) == ["<x:p>"]
    assert site.hits.count("/context") == 1
    with pytest.raises(LdtuiError, match=f"--fetch-contexts.*--context {url}=FILE"):
        predicates()
    copy = written("copy.json", context.replace("x:p", "x:q").encode())
    assert predicates(contexts={url: copy}) == ["<x:q>"]


def mutated(content, chance):
    place = chance.randrange(len(content))
    inserted = chance.choice([b"", chance.randbytes(1), *map(str.encode, "<>\"'{}[].;\\\n@#")])
    return content[:place] + inserted + content[place + chance.choice([0, 1, 1, 5, 10**6]) :]


def test_a_mutated_file_gives_triples_or_a_clear_error():
    chance, outcomes = random.Random(1), set()
    packed = [pack(FILES["a.ttl"]) for pack in PACKERS.values()]
    for content in [*[*FILES.values()][:4], *packed, *ARCHIVES.values()] * 12:
        try:
            data = opened(written("a", mutated(content, chance)), skip_bad=chance.random() < 0.5)
            outcomes.add(all(term[0] in '<"_' for triple in triples(data) for term in triple))
        except LdtuiError as error:
            outcomes.add(str(error)[0])
    assert outcomes == {True, "a"}
