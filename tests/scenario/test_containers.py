import struct
import zipfile
import zlib

import numpy as np
import pytest

from oecplan.scenario.containers.archives import Archive
from oecplan.scenario.containers.markup import parse_xml
from oecplan.scenario.errors import InputError
from tests.support.maps import zipped

TEXT = b"<kml/>" * 100
PACKED = zipped({"a.kml": TEXT})


def with_field(offset, form, value):
    """The archive, with one field of its table of contents changed."""
    changed = bytearray(PACKED)
    struct.pack_into(form, changed, PACKED.index(b"PK\x01\x02") + offset, value)
    return bytes(changed)


def unpack(folder, data):
    (folder / "a.zip").write_bytes(data)
    archive = Archive(folder / "a.zip")
    return {name: archive.read(name) for name in archive.names}


def test_an_archive_gives_its_files_without_clutter(tmp_path):
    data = zipped({"in/": "", "in\\a.kml": TEXT, "in/._a.kml": "x", "__MACOSX/b": "x", "../up.txt": "up"})
    assert unpack(tmp_path, data) == {"in/a.kml": TEXT, "../up.txt": b"up"}
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (with_field(24, "<I", 300_000_000), "300.0 MB, over the limit of 250 MB"),
        (with_field(24, "<I", 10), "damaged"),  # it would unpack to more than it states
        (with_field(8, "<H", 1), "password"),
        (zipped({"a.kml": TEXT}, zipfile.ZIP_BZIP2), "Deflate"),
        (zipped(dict.fromkeys(map(str, range(1001)), "")), "limit of 1,000 files"),
        (zipped({"a/b": "", "a\\b": ""}), "two files called 'a/b'"),
        (PACKED[:-30], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_archives(tmp_path, data, message):
    with pytest.raises(InputError, match=rf"a\.zip: .*{message}"):
        unpack(tmp_path, data)


def test_a_false_size_is_noticed_though_its_checksum_fits(tmp_path):
    data = bytearray(with_field(24, "<I", 10))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 16, zlib.crc32(TEXT[:10]))
    (tmp_path / "a.zip").write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        assert Archive(tmp_path / "a.zip").data


def test_a_damaged_byte_is_refused_or_harmless(tmp_path):
    rng = np.random.default_rng(0)
    refused = 0
    for at in range(len(PACKED)):
        data = bytearray(PACKED)
        data[at] ^= rng.integers(1, 256)
        try:
            assert set(unpack(tmp_path, data).values()) <= {TEXT}
        except InputError:
            refused += 1
    assert refused > 40


def test_elements_know_their_lines():
    root = parse_xml("a.xml", '\n\n<?xml version="1.0"?>\n<k:a b="1">\n<c> x &amp; <![CDATA[<y>]]></c>\n<d/></k:a>')
    found = [(each.tag, each.line, each.text) for each in root.descendants()]
    assert found == [("a", 4, ""), ("c", 5, "x & <y>"), ("d", 6, "")]
    assert len(list(parse_xml("a.xml", "<a>" * 100 + "</a>" * 100).descendants())) == 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<a>" * 101 + "</a>" * 101, "deeper than the limit of 100"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><a/>', "DOCTYPE"),
        ("<a>\n&b;</a>", "line 2: not valid XML"),
        ("", "not valid XML"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_xml(text, message):
    with pytest.raises(InputError, match=rf"a\.xml.*{message}"):
        parse_xml("a.xml", text)


def test_too_many_elements():
    with pytest.raises(InputError, match="limit of 5,000,000 elements"):
        parse_xml("a.xml", f"<a>{'<b/>' * 5_000_000}</a>")
