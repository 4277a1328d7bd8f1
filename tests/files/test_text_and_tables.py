import codecs

import pytest

import cranedyn
from cranedyn import InputError, InputWarning, limits
from cranedyn.files import units
from cranedyn.files.documents import parse_document
from cranedyn.files.tables import read_table
from cranedyn.files.text import read_text
from machines import HOIST


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_a_scenario_means_the_same_in_every_unicode_form(tmp_path, encoding, ending):
    path = tmp_path / "grue à tour.toml"
    path.write_bytes(HOIST.read_text().replace("kg*m^2", "kg·m²").replace("\n", ending).encode(encoding))
    assert cranedyn.load(path).document() == cranedyn.load(HOIST).document()


@pytest.mark.parametrize(
    ("page", "text"),
    [
        ("cp1252", 'title = "Brückenkran, größte Last"\ninertia = "2 kg·m²"\nplay = "1°"'),
        ("cp1252", 'title = "Grue à tour, démarrage"'),
        ("cp1251", 'title = "Підйом вантажу"\ntorque = "400 Н·м"\nmass = "5 т"'),
        ("cp1251", 'mass = "5 т"'),
        ("cp1252", 'inertia = "2 kg·m²"'),
    ],
)
def test_a_legacy_code_page_is_read_and_named(tmp_path, page, text):
    (tmp_path / "a").write_bytes(text.encode(page))
    with pytest.warns(InputWarning, match=page):
        assert read_text(tmp_path / "a", 1000) == text


@pytest.mark.parametrize("content", [b"\x89HDF\r\n\x1a\n\0\0\xff" + bytes(range(256)), codecs.BOM_UTF16_LE + b"a"])
def test_a_binary_file_is_refused(tmp_path, content):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "a", 1000)


def test_a_stray_byte_in_utf_8_is_named(tmp_path):
    (tmp_path / "a").write_bytes("2 kg·m²\n1°\n".encode() + b"\x96")
    with pytest.raises(InputError, match="stray byte in line 3"):
        read_text(tmp_path / "a", 1000)


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    (tmp_path / "a.toml").write_bytes(b"#" * (limits.TOML_BYTES + 1))
    with pytest.raises(InputError, match="limit of 4 MiB"):
        cranedyn.load(tmp_path / "a.toml")


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 5000 + "]" * 5000, "a = " + "[" * 20 + "]" * 20, "a." * 50_000 + "a = 1"]
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(InputError, match="nests deeper"):
        parse_document(text)


def table_of(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, encoding="utf-8", newline="")
    sheet = read_table(tmp_path / "t.csv")
    return [*sheet.column(sheet.time_column(), units.TIME), *sheet.column(sheet.find("torque"), units.TORQUE)]


@pytest.mark.parametrize(
    "text",
    [
        "time [s],torque [N*m]\n0,0\n0.5,1250.5\n",
        "\ufeffTime (s);TORQUE (Nm)\r\n0;0\r\n0,5;1250,5\r\n",
        "Bench test 12;;\n\n;;\ntime [ms];torque [kNm];\n\n0;0;\n500;1,2505;\n;;\n",
        "sep=;\ntime, s;torque, Н·м\n0;0\n0,500;1 250,5\n",
        'time [s],torque [N*m]\n"0","0"\n"0,5","1.250,5"\n',
        'time [s],torque [N*m]\n0,0\n0.5,"1,250.5"\n',
        "time\ttorque\ns\tN m\n0\t0\n5E-1\t1250.5\n",
        "# exported\ntorque in Nm, note, t / s\n0, first, 0\n1250.5, , 0.5",
        "time,torque\n0 s,0 Nm\n500 ms,1.2505 kNm\n",
        "TIME [S],TORQUE [KN*M]\n0,0\n0.5,1.2505\n",
        "# time [s],torque [Nm]\n0,0\n# halfway\n0.5,1250.5\n",
        ",time [s],torque [Nm]\n,0,0\n,0.5,1250.5\n",
    ],
)
def test_spreadsheet_forms_give_the_same_table(tmp_path, text):
    assert table_of(tmp_path, text) == pytest.approx([0, 0.5, 0, 1250.5])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time [s],torque\n0,0\n1,5\n", "line 3.*no unit"),
        ("time [s],torque [kg]\n0,1\n", "a torque is needed"),
        ("time [s],torque [Nm]\n0,1\n1,\n", "line 3.*empty"),
        ("time [s],torque [Nm]\n0,1\n1,NaN\n", "line 3.*not a finite"),
        ("time [s],torque [Nm]\n0,NaN\n1,2\n", "line 2.*not a finite"),
        ("time [s],torque [Nm]\n0,0,1\n0,5,2,5\n", "semicolons"),
        ("time [s];torque [Nm]\n0;1,500\n1;2,500\n", "ambiguous"),
        ("time [s];torque [Nm]\n0;1.500\n1;2.500\n", "ambiguous"),
        ("time [s],torqe [Nm]\n0,1\n", 'Did you mean "torqe"'),
        ("time [s],torque [Nm],Torque [Nm]\n0,1,2\n", "two columns"),
        ("time [s],torque [Nm]\n0,1\n#VALUE!,2\n", "line 3.*does not start with a number"),
        ("time [s],torque [Nm]\nms,Nm\n0,1\n", "Keep one"),
        ("0,1\n1,2\n", "no headings"),
        ("", "no rows"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        table_of(tmp_path, text)
