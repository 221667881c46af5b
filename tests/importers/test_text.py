import os
import threading

import pytest

from nsdplang.errors import SpecError
from nsdplang.files import reading as text

SAMPLE = "core Zürich\napp “cloud”\n"


def failure(function, *arguments):
    with pytest.raises(SpecError) as caught:
        function(*arguments)
    (diagnostic,) = caught.value.diagnostics
    return diagnostic


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_is_recognised_with_or_without_a_mark(encoding, mark, line_end):
    assert text.decode((mark + SAMPLE.replace("\n", line_end)).encode(encoding), "f") == (SAMPLE, [])


def test_windows_1252_is_read_with_a_note_at_its_first_character():
    decoded, (note,) = text.decode(("#\r\n" + SAMPLE).encode("cp1252"), "f")
    assert decoded == "#\n" + SAMPLE
    assert (note.severity, note.line, note.column) == ("note", 2, 7)


def test_a_stated_encoding_is_used_unless_the_file_has_a_mark():
    assert text.decode("Łódź".encode("cp1250"), "f", "cp1250") == ("Łódź", [])
    assert text.decode("Łódź".encode("utf-8-sig"), "f", "cp1250") == ("Łódź", [])


@pytest.mark.parametrize("encoding", ["klingon", "hex", "idna", "unicode_escape", "a\0"])
def test_an_encoding_that_is_none_is_refused(encoding):
    assert failure(text.decode, b"abc", "f", encoding).code == "E503"


def test_a_stray_byte_in_utf_8_does_not_garble_the_rest():
    found = failure(text.decode, SAMPLE.encode() + b"ab\xe9", "f")
    assert (found.code, found.line, found.column) == ("E503", 3, 3)


@pytest.mark.parametrize("data", [b"\x1f\x8b\x08", b"PK\x03\x04", b"some text\0 and more", b"\xff\xfea"])
def test_what_is_not_text_is_refused(data):
    assert failure(text.decode, data, "f").code == "E503"


def test_only_files_and_pipes_are_read(tmp_path):
    for path in [tmp_path, tmp_path / "absent", os.devnull, "a\0b"]:
        assert failure(text.read_bytes, path).code == "E501"


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_pipe_is_read_up_to_the_limit(tmp_path, monkeypatch):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[b"core a"], daemon=True).start()
    assert text.read_text(pipe) == ("core a", [])
    monkeypatch.setattr(text, "MAX_FILE_BYTES", 5)
    threading.Thread(target=pipe.write_bytes, args=[b"core a"], daemon=True).start()
    assert failure(text.read_bytes, pipe).code == "E502"
