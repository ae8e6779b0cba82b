"""Files as people save them give the clean file's value, or an error that names the cause."""

import codecs
import re

import pytest

from combinators import parse_files
from contexts import ParseError
from grammars._command import main
from grammars._command.values import to_json
from grammars.languages import c, java, xml
from tests.hardening.subjects import MODULES, SUBJECTS, module_of, outcome

HARMLESS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "no final line end": lambda text: text.rstrip().encode(),
    "blank lines at the end": lambda text: f"{text}  \n\n".encode(),
}


def meaning(value):
    return re.sub(r'"offset": \d+|"span": {[^}]*}', "", to_json(value))


@pytest.mark.parametrize("name", MODULES)
@pytest.mark.parametrize("form", HARMLESS)
def test_harmless_differences(name, form):
    parse, sample = module_of(name).parse, SUBJECTS[name].sample
    assert meaning(parse(HARMLESS[form](sample))) == meaning(parse(sample))


@pytest.mark.parametrize("name", MODULES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(name, encoding, tmp_path):
    module, sample = module_of(name), SUBJECTS[name].sample
    path = tmp_path / "sample"
    path.write_bytes(sample.encode(encoding))
    for clean, result in [
        (module.parse(sample), outcome(module.parse, path.read_bytes())),
        (module.grammar.parse(sample), outcome(module.grammar.parse_file, path)),
    ]:
        if isinstance(result, ParseError):
            assert encoding == "cp1252" or name == "python"  # As in CPython, source is never wide.
            assert re.search("(?i)utf-8", result.message)
        else:
            assert meaning(result) == meaning(clean)


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
def test_a_stray_byte_does_not_change_how_the_rest_is_decoded(mark):
    assert java.methods(mark + "class É { void thé() {} } //".encode() + b"\xe9") == ["É.thé"]
    assert c.parse(mark + 'char *é = "é"; //'.encode() + b"\xe9") == c.parse('char *é = "é";')


def test_java_in_damaged_utf_16_is_not_taken_for_an_empty_file():
    with pytest.raises(ParseError, match="not valid utf-16"):
        java.parse("class A {}".encode("utf-16")[:-1])


@pytest.mark.parametrize("source", ["\ufeffclass A { A() {} }", "class\xa0A {\u3000A() {} }"])
def test_invisible_characters_do_not_hide_java(source):
    assert java.methods(source) == ["A.A"]


def test_an_xml_file_is_read_in_the_encoding_that_it_declares(tmp_path):
    text = '<?xml version="1.0" encoding="cp1252"?><a>€</a>'
    path = tmp_path / "a.xml"
    path.write_bytes(text.encode("cp1252"))
    assert xml.grammar.parse_file(path) == xml.grammar.parse(text)
    path.write_bytes(text.replace("cp1252", "ascii").encode("cp1252"))
    assert outcome(xml.grammar.parse_file, path).source == str(path)
    assert xml.grammar.parse_file(path, encoding="cp1252").root[-1] == ["€"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("xml", '<?xml version="1.0" encoding="latin-1"?><a>é</a>'),
        ("python", "# coding: latin-1\né = 1\n"),
        ("c", 'char *s = "é";'),
    ],
)
def test_every_way_to_read_a_file_decodes_it_alike(name, text, tmp_path, capsys):
    grammar, path = module_of(name).grammar, tmp_path / "sample"
    path.write_bytes(text.encode("latin-1"))
    [result] = parse_files(grammar, [path], jobs=1)
    assert to_json(result.value) == to_json(grammar.parse_file(path)) == to_json(grammar.parse(text))
    for command in (["parse"], ["parse", "--recover"], ["trace", "--tree"]):
        assert main([*command, name, str(path)]) == 0
        assert "é" in capsys.readouterr().out
